/** Asks for each stick in turn, then for a brake pedal and a stop button, to learn a radio or a wheel. */
import { forwardSide } from '../../src/control/duty.ts';
import type { Axis, Control, Vehicle } from '../../src/protocol/vehicle.ts';
import type { Gamepads } from '../input/gamepad.ts';
import type { Device, Pad } from '../input/pad.ts';
import { type Binding, indicesOf, isOneWay, Lesson, type Profile, saveProfile } from '../input/radio.ts';
import { byId, setShown, setText } from './dom.ts';
import { notify } from './notices.ts';
import { closeSheet, openSheet } from './sheets.ts';

interface Question {
  step: string;
  text: string;
  /** What is asked for once it has been pushed. */
  back: string;
  take(binding: Binding): void;
}

function request({ name, mode, throttle }: Control, axis: Axis): string {
  if (mode === 'switch') return `Flip the switch for ${name} all the way on.`;
  return `Push ${name} fully ${axis.endsWith('_x') ? 'right' : 'up'}${throttle ? ', or press its pedal' : ''}.`;
}

function hasReverse(vehicle: Vehicle, control: Control): boolean {
  const fed = vehicle.channels.filter(({ mix }) =>
    mix.some((part) => vehicle.controls[part.control] === control),
  );
  return (
    control.throttle &&
    control.mode !== 'switch' &&
    fed.some(
      (channel) => channel.centerUs !== (forwardSide(vehicle, channel) < 0 ? channel.maxUs : channel.minUs),
    )
  );
}

export class RadioSetup {
  private wanted: [Axis, Control][] = [];
  private reversible: Control[] = [];
  /** What each device reads at rest. All are watched, until one has answered a question. */
  private rests = new Map<Pad, readonly number[]>();
  private chosen: Pad | undefined;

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

  fit(vehicle: Vehicle): void {
    const { controls } = vehicle;
    const used = controls.flatMap((control) => (control.axis ? [[control.axis, control] as const] : []));
    this.wanted = [...new Map(used)];
    this.reversible = controls.filter((control) => hasReverse(vehicle, control));
  }

  showDevice(device: Device | undefined): void {
    if (!device) this.cancel();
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

  private show(step: string, text: string, label: string, action: () => void): void {
    setText(byId('radio-step'), step);
    setText(byId('radio-text'), text);
    setText(byId('radio-next'), label);
    byId('radio-next').onclick = action;
  }

  private begin(): void {
    openSheet('radio', () => this.gamepads.learnWith(undefined));
    this.chosen = undefined;
    this.rests = new Map();
    // Chromium reports 0 for an axis until it has passed its centre.
    const text =
      'Move every stick, pedal and switch to both ends. Then leave them at rest: throttle down, switches off.';
    this.show('', text, 'Next', () => this.rests.size > 0 && this.ask(this.questions()));
    let moved: Pad | undefined;
    this.gamepads.learnWith((pads) => {
      this.rests = new Map(pads.map((pad) => [pad, pad.raw]));
      moved = pads.find((pad) => pad.stirred) ?? moved;
      setText(byId('radio-step'), (moved ? [moved] : pads).map(({ id }) => id).join(', '));
    });
    byId('radio-next').focus();
  }

  /** What is asked later depends on the answers so far. The sticks are kept even if the rest is left out. */
  private *questions(): Generator<[Question, Profile]> {
    const profile: Profile = {};
    for (const [i, [axis, control]] of this.wanted.entries()) {
      const [step, back] = [`${i + 1} of ${this.wanted.length}`, `Now bring ${control.name} back to rest.`];
      const take = (binding: Binding): void => void Object.assign(profile, { [axis]: binding });
      yield [{ step, text: request(control, axis), back, take }, profile];
    }
    if (!this.chosen) {
      notify('Nothing was learned, so nothing has changed.');
      return;
    }
    this.keep(profile);
    const extra = { step: 'If it has one', back: 'Now let it go.' };
    for (const [axis, control] of this.wanted) {
      const forward = profile[axis];
      if (!forward || !isOneWay(forward) || !this.reversible.includes(control)) continue;
      const take = (back: Binding): void =>
        this.keep(Object.assign(profile, { [axis]: { ...forward, back } }));
      yield [
        { ...extra, text: 'Press the pedal or trigger for brake and reverse all the way.', take },
        profile,
      ];
    }
    const take = (stop: Binding): void => this.keep(Object.assign(profile, { stop }));
    yield [{ ...extra, text: 'Press the button, or flip the switch, that is to be Stop.', take }, profile];
  }

  private ask(questions: Generator<[Question, Profile]>): void {
    const next = questions.next();
    if (next.done) {
      closeSheet();
      return;
    }
    const [{ step, text, back, take }, profile] = next.value;
    const watched = [...this.rests].filter(([pad]) => pad === (this.chosen ?? pad));
    const lessons = watched.map(([pad, rest]) => [pad, new Lesson(rest, indicesOf(profile))] as const);
    this.show(step, text, 'Skip', () => this.ask(questions));
    this.gamepads.learnWith((pads) => {
      if (!watched.some(([pad]) => pads.includes(pad))) this.cancel();
      for (const [pad, lesson] of lessons) {
        const binding = lesson.see(pad.raw);
        if (lesson.pushed) setText(byId('radio-text'), back);
        if (!binding) continue;
        this.chosen = pad;
        take(binding);
        this.ask(questions);
        return;
      }
    });
  }

  private keep(profile: Profile): void {
    if (!this.chosen) return;
    if (!saveProfile(this.chosen.id, profile))
      notify('This browser stores nothing: the set-up lasts until a reload.');
    this.gamepads.useProfile(this.chosen, { ...profile });
  }
}
