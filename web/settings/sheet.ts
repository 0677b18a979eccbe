/** The settings sheet: its tabs, and the requests that they make. */
import type { Signalling } from '../../src/client/signalling.ts';
import { STOP_KEYS } from '../../src/protocol/keys.ts';
import type { Setup, Tick } from '../../src/protocol/messages.ts';
import { NOT_DISARMED, type SettingsForm, type SettingsRequest } from '../../src/protocol/settings.ts';
import type { SensorReading } from '../../src/protocol/telemetry.ts';
import { byId, make, setPressed, setShown, setText } from '../view/dom.ts';
import { closeSheet, openSheet } from '../view/sheets.ts';
import { Guide } from './guide.ts';
import { type Editing, pagesOf, withNames } from './pages.ts';
import { action, changesIn, type Draft } from './parts.ts';
import type { Pusher } from './pusher.ts';

const STOP_WAIT_MS = 3000;

export interface SheetHost {
  arm(): void;
  stop(): void;
  powerPercent(): number;
}

export class SettingsSheet {
  sensors: readonly SensorReading[] = [];
  private form: SettingsForm | undefined;
  private tab = 'guide';
  private isOpen = false;
  private busy = false;
  /** Whether the vehicle would take a change. Unknown while there is no link. */
  private atRest: boolean | undefined;
  private loads = 0;
  private readonly guide: Guide;
  private readonly draft: Draft = new Map();
  private readonly names: Editing['names'] = new Map();
  private readonly tool = byId('tool-settings');
  private readonly tabs = make('div', 'set-tabs');
  private readonly page = make('fieldset', 'set-page');
  private readonly scroller = make('div', 'set-scroller', this.page);
  private readonly status = make('p', 'set-status');
  private readonly undo = action(
    'Undo',
    () => void this.submit({ kind: 'undo' }, 'The last change was undone.'),
  );
  private readonly save = action('Save', () => void this.saveDraft(), 'set-main');

  constructor(
    private readonly signalling: Signalling,
    private readonly pusher: Pusher,
    private readonly host: SheetHost,
  ) {
    this.guide = new Guide(pusher, {
      ...host,
      save: (draft) => this.stopAndSave(draft),
      redraw: () => this.draw(),
    });
    this.status.setAttribute('aria-live', 'polite');
    const root = byId('settings');
    root.append(this.tabs, this.scroller, make('div', 'set-foot', this.status, this.undo, this.save));
    // Typing must neither arm nor steer. The stop keys still work.
    root.addEventListener('keydown', (event) => {
      if (!(event.target as Element).matches('input, select') || STOP_KEYS.includes(event.code)) return;
      event.stopPropagation();
      if (event.key === 'Enter' && !event.repeat && !this.save.hidden) this.save.click();
    });
    this.tool.onclick = () => (this.isOpen ? closeSheet() : this.open());
  }

  fit({ role, vehicle, settings_revision }: Setup): void {
    setShown(this.tool, role === 'pilot');
    this.tool.classList.toggle('fresh', settings_revision === 0);
    this.guide.fit(vehicle);
    if (this.isOpen) void this.load();
  }

  hear(tick: Tick | undefined): void {
    this.guide.hear(tick);
    const atRest = tick && tick.state === 'disarmed' && !tick.airborne;
    if (atRest === this.atRest) return;
    this.atRest = atRest;
    if (!this.isOpen) return;
    // The pilot needs the picture now.
    if (atRest === false && !this.guiding) closeSheet();
    else if (atRest) void this.load();
    this.showButtons();
  }

  private get guiding(): boolean {
    return this.tab === 'guide' && this.guide.underWay;
  }

  private open(): void {
    openSheet('settings', () => {
      this.isOpen = false;
      this.guide.reset();
    });
    this.isOpen = true;
    if (this.tab === 'guide' && !this.tool.classList.contains('fresh')) this.tab = 'vehicle';
    this.say(this.atRest === false ? NOT_DISARMED.body.error : '');
    this.draw();
    void this.load();
  }

  private say(text: string, bad = false): void {
    setText(this.status, text);
    this.status.classList.toggle('set-warning', bad);
  }

  private async load(): Promise<void> {
    if (!this.atRest) return;
    const turn = ++this.loads;
    const reply = await this.signalling.settings({ kind: 'form' }).catch(() => undefined);
    if (turn !== this.loads) return;
    if (reply?.status !== 200) {
      // A restart may be under way, and the form is asked for again once it is over.
      if (!this.form) this.say(reply?.body.error ?? 'The vehicle does not answer.', true);
      return;
    }
    if (!this.form || this.status.textContent === NOT_DISARMED.body.error) this.say('');
    if (JSON.stringify(reply.body) === JSON.stringify(this.form)) return;
    this.form = reply.body as SettingsForm;
    if (!this.guiding) this.draw();
  }

  private draw(): void {
    const { form, draft, names, sensors } = this;
    // The button that was held may be about to go, and would never be let go.
    this.pusher.release();
    if (form) {
      const pages = [{ id: 'guide', title: 'Guide', draw: () => this.guide.draw(form) }, ...pagesOf(form)];
      const shown = pages.find(({ id }) => id === this.tab) ?? pages[1];
      const onEdit = (): void => {
        this.say('');
        this.showButtons();
      };
      const reset = (paths: string[]): void => void this.reset(paths);
      const focused = byId('settings').contains(document.activeElement);
      this.tabs.replaceChildren(...pages.map(({ id, title }) => this.tabButton(id, title, id === shown?.id)));
      this.page.replaceChildren(...(shown?.draw({ form, draft, names, sensors, onEdit, reset }) ?? []));
      if (focused) this.focusTab();
      if (form.locked) this.say('The owner has locked these settings in the config.');
    }
    this.showButtons();
  }

  private focusTab(): void {
    this.tabs.querySelector<HTMLElement>('[aria-pressed="true"]')?.focus();
  }

  private tabButton(id: string, title: string, shown: boolean): HTMLElement {
    const button = action(title, () => {
      this.tab = id;
      this.say('');
      this.draw();
      this.scroller.scrollTop = 0;
    });
    setPressed(button, shown);
    return button;
  }

  private showButtons(): void {
    const free = !this.busy && this.form?.locked === false && this.atRest !== undefined;
    const still = free && this.atRest === true;
    this.page.disabled = this.tab !== 'toml' && !(this.guiding ? free : still);
    this.save.disabled = !still || this.draft.size + this.names.size === 0;
    this.undo.disabled = !still || !this.form?.undoable;
    for (const button of [this.save, this.undo]) setShown(button, this.tab !== 'guide');
  }

  private async submit(request: SettingsRequest, done: string, onSaved?: () => void): Promise<boolean> {
    // A field that is disabled loses the focus, and a second Enter would then arm.
    if (byId('settings').contains(document.activeElement)) this.focusTab();
    this.busy = true;
    this.say('Saving…');
    this.showButtons();
    const reply = await this.signalling.settings(request).catch(() => undefined);
    this.busy = false;
    if (reply?.status === 200) {
      onSaved?.();
      this.say(done);
      await this.load();
    } else {
      this.say(
        reply?.body.error ?? 'The vehicle did not answer. Look at the values again once it is back.',
        true,
      );
    }
    this.showButtons();
    return reply?.status === 200;
  }

  private saveDraft(): Promise<boolean> {
    return this.submit(
      { kind: 'change', changes: changesIn(withNames(this.draft, this.names)) },
      'Saved.',
      () => {
        this.draft.clear();
        this.names.clear();
      },
    );
  }

  private reset(paths: string[]): Promise<boolean> {
    const changes = changesIn(new Map(paths.map((path) => [path, null])));
    return this.submit({ kind: 'change', changes }, "Back to the config's value.", () => {
      for (const path of paths) this.draft.delete(path);
    });
  }

  private async stopAndSave(draft: Draft): Promise<boolean> {
    const changes = changesIn(draft);
    if (!this.atRest) this.host.stop();
    const endMs = performance.now() + STOP_WAIT_MS;
    while (!this.atRest && performance.now() < endMs) await new Promise((resolve) => setTimeout(resolve, 20));
    return this.submit({ kind: 'change', changes }, '');
  }
}
