/** Asks for each stick in turn, to learn a radio. */
import type { Axis, Control, Vehicle } from '../../src/protocol/vehicle.ts';
import type { Gamepads } from '../input/gamepad.ts';
import type { Device } from '../input/pad.ts';
import { Lesson, type Profile, saveProfile } from '../input/radio.ts';
import { byId, setShown, setText } from './dom.ts';
import { notify } from './notices.ts';
import { closeSheet, openSheet } from './sheets.ts';

function request({ name, mode }: Control, axis: Axis): string {
  if (mode === 'switch') return `Flip the switch for ${name} all the way on.`;
  return `Push ${name} fully ${axis.endsWith('_x') ? 'right' : 'up'}.`;
}

export class RadioSetup {
  private device: Device | undefined;
  private wanted: [Axis, Control][] = [];

  constructor(
    private readonly gamepads: Gamepads,
    isDriving: () => boolean,
  ) {
    byId('tool-radio').onclick = () => {
      if (gamepads.learning) closeSheet();
      else if (isDriving()) notify('Stop before you set up a controller.');
      else this.begin();
    };
  }

  fit({ controls }: Vehicle): void {
    const used = controls.flatMap((control) => (control.axis ? [[control.axis, control] as const] : []));
    this.wanted = [...new Map(used)];
  }

  showDevice(device: Device | undefined): void {
    this.device = device;
    this.cancel();
    const tool = byId('tool-radio');
    setShown(tool, device !== undefined);
    tool.classList.toggle('wanted', device?.kind === 'unknown');
    if (document.body.dataset.role === 'watch') return;
    if (device?.kind === 'standard') notify('Gamepad ready. Start arms, B stops.');
    else if (device?.kind === 'radio') notify('Radio ready. Arm with Enter or the Arm button.');
  }

  cancel(): void {
    if (this.gamepads.learning) closeSheet();
  }

  private ask(step: string, text: string, label: string, action: () => void): void {
    setText(byId('radio-step'), step);
    setText(byId('radio-text'), text);
    setText(byId('radio-next'), label);
    byId('radio-next').onclick = action;
  }

  private begin(): void {
    openSheet('radio', () => this.gamepads.learnWith(undefined));
    let rest: readonly number[] | undefined;
    this.gamepads.learnWith((raw) => {
      rest = [...raw];
    });
    // Chromium reports 0 for an axis until it has passed its centre.
    const text =
      'Move every stick and switch to both ends. Then leave them at rest: throttle down, switches off.';
    this.ask(this.device?.id ?? '', text, 'Next', () => rest && this.learn(0, rest, {}));
    byId('radio-next').focus();
  }

  private learn(step: number, rest: readonly number[], profile: Profile): void {
    const [axis, control] = this.wanted[step] ?? [];
    if (!axis || !control) {
      this.finish(profile);
      return;
    }
    const lesson = new Lesson(
      rest,
      Object.values(profile).map(({ index }) => index),
    );
    const count = `${step + 1} of ${this.wanted.length}`;
    this.ask(count, request(control, axis), 'Skip', () => this.learn(step + 1, rest, profile));
    this.gamepads.learnWith((raw) => {
      const binding = lesson.see(raw);
      if (binding) this.learn(step + 1, rest, { ...profile, [axis]: binding });
      else if (lesson.pushed) setText(byId('radio-text'), `Now bring ${control.name} back to rest.`);
    });
  }

  private finish(profile: Profile): void {
    closeSheet();
    if (!this.device || Object.keys(profile).length === 0) {
      notify('Nothing was learned, so nothing has changed.');
      return;
    }
    if (!saveProfile(this.device.id, profile))
      notify('This browser stores nothing: the set-up lasts until a reload.');
    this.gamepads.useProfile(profile);
  }
}
