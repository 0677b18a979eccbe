/** Polls one gamepad or radio: browsers have no event for a stick. */
import { ARM_KEYS, STOP_KEYS } from '../../src/protocol/keys.ts';
import type { Axis } from '../../src/protocol/vehicle.ts';
import type { Axes, Hands } from './hands.ts';
import { loadProfile, type Profile, readRadio, tidy } from './radio.ts';

const POLL_MS = 4;
const SEARCH_MS = 200;
const STANDARD_AXES = [
  ['left_x', 1],
  ['left_y', -1],
  ['right_x', 1],
  ['right_y', -1],
] as const;

export interface Device {
  id: string;
  kind: 'standard' | 'radio' | 'unknown';
}

export interface GamepadHost {
  isBound(code: string): boolean;
  /** Whether this page has the vehicle armed, or in failsafe. */
  isDriving(): boolean;
  onDevice(device: Device | undefined): void;
  /** A device that could steer has gone. */
  onLost(): void;
}

interface Active extends Device {
  index: number;
  profile: Profile | undefined;
  pressed: boolean[];
  /** A radio's throttle may be anywhere, so one that turns up while armed waits for the next disarm. */
  live: boolean;
}

function connectedPads(): Gamepad[] {
  try {
    return [...navigator.getGamepads()].filter((pad): pad is Gamepad => !!pad && pad.connected !== false);
  } catch {
    // It is missing, or forbidden on this page.
    return [];
  }
}

function readStandard(raw: readonly number[]): { axes: Axes; levers: Axis[] } {
  const entries = STANDARD_AXES.map(([axis, sign], i) => [axis, tidy(sign * (raw[i] ?? 0)) || 0]);
  return { axes: Object.fromEntries(entries), levers: [] };
}

export class Gamepads {
  /** While this is set it gets the raw axes, and the vehicle gets none. */
  learner: ((raw: readonly number[]) => void) | undefined;
  private active: Active | undefined;
  private focused = true;
  private sent = '';
  private timer = 0;

  constructor(
    private readonly hands: Hands,
    private readonly host: GamepadHost,
  ) {
    addEventListener('gamepadconnected', () => this.poll());
    addEventListener('gamepaddisconnected', ({ gamepad }) => {
      if (gamepad?.index === this.active?.index) this.drop();
    });
    // Some browsers freeze the readings of a window that has lost the focus.
    for (const type of ['blur', 'focus']) {
      addEventListener(type, () => {
        this.focused = type === 'focus';
        this.poll();
      });
    }
    this.timer = setTimeout(() => this.poll());
  }

  useProfile(profile: Profile): void {
    if (!this.active) return;
    Object.assign(this.active, { profile, kind: 'radio', live: false });
    this.host.onDevice(this.active);
  }

  private poll(): void {
    clearTimeout(this.timer);
    const pad = this.follow(connectedPads());
    this.timer = setTimeout(
      () => this.poll(),
      pad && this.active?.kind !== 'unknown' ? POLL_MS : this.idleMs(),
    );
    const { active } = this;
    if (!pad || !active) return;
    this.learner?.(pad.axes);
    active.live ||= !this.host.isDriving();
    const heard =
      active.live && this.focused && !document.hidden && !this.learner && active.kind !== 'unknown';
    // Axes first: an arm button must be judged against where the sticks are now.
    if (!heard) this.setAxes({ axes: {}, levers: [] });
    else this.setAxes(active.profile ? readRadio(active.profile, pad.axes) : readStandard(pad.axes));
    this.readButtons(active, pad, heard);
  }

  private idleMs(): number {
    return this.learner ? POLL_MS : SEARCH_MS;
  }

  /** Stays with one device for as long as it is there, unless it is of no use and another is. */
  private follow(pads: Gamepad[]): Gamepad | undefined {
    const same = pads.find(({ index, id }) => index === this.active?.index && id === this.active.id);
    if (same && (this.active?.kind !== 'unknown' || this.learner)) return same;
    const pad = pads.find(({ mapping, id }) => mapping === 'standard' || loadProfile(id)) ?? same ?? pads[0];
    if (pad === same && (same || !this.active)) return same;
    this.drop();
    if (!pad) return undefined;
    const profile = loadProfile(pad.id);
    const kind = profile ? 'radio' : pad.mapping === 'standard' ? 'standard' : 'unknown';
    // Browsers reveal a pad at its first button press, which must not arm or switch anything.
    const pressed = pad.buttons.map((button, i) => button.pressed && !STOP_KEYS.includes(`Pad${i}`));
    this.active = { id: pad.id, index: pad.index, kind, profile, pressed, live: kind === 'standard' };
    this.host.onDevice(this.active);
    return pad;
  }

  private drop(): void {
    const { active } = this;
    if (!active) return;
    this.active = undefined;
    if (active.kind !== 'unknown' && active.live) this.host.onLost();
    this.setAxes({ axes: {}, levers: [] });
    this.hands.release(active.pressed.map((_, i) => `Pad${i}`));
    this.host.onDevice(undefined);
  }

  private setAxes(reading: { axes: Axes; levers: Axis[] }): void {
    const text = JSON.stringify(reading);
    if (text === this.sent) return;
    this.sent = text;
    this.hands.setAxes('gamepad', reading.axes, reading.levers);
  }

  private readButtons(active: Active, pad: Gamepad, heard: boolean): void {
    // Only the standard layout says which button is Start. On a radio they are channels.
    const standard = pad.mapping === 'standard';
    pad.buttons.forEach(({ pressed }, i) => {
      const code = `Pad${i}`;
      const struck = pressed && !active.pressed[i];
      active.pressed[i] = pressed;
      if (!pressed || !heard) this.hands.keyUp(code);
      if (!struck) return;
      if (standard && STOP_KEYS.includes(code)) this.hands.stop();
      else if (heard && standard && ARM_KEYS.includes(code)) this.hands.arm();
      else if (heard && this.host.isBound(code)) this.hands.keyDown(code, false);
    });
  }
}
