/** One device in the browser's list of gamepads, and what has happened to it since the last poll. */

import type { Reading } from '../../src/client/pilot-input.ts';
import { STOP_KEYS } from '../../src/protocol/keys.ts';
import type { Axis } from '../../src/protocol/vehicle.ts';
import { FIRST_BUTTON, indicesOf, loadProfile, type Profile, pressOf, readRadio, tidy } from './radio.ts';

const STANDARD_AXES = [
  ['left_x', 1],
  ['left_y', -1],
  ['right_x', 1],
  ['right_y', -1],
] as const;
/** A worn stick rests and jitters within this, so only a hand moves one further. */
const MOVED = 0.35;
const CENTRED = 0.15;
/** A trigger counts as down from here, also in a browser that waits for half a pull. */
const PULLED = 0.1;
/** Stands among the buttons for whatever was learned as Stop. */
const LEARNED_STOP = 'Stop';

export interface Device {
  id: string;
  kind: 'standard' | 'radio' | 'unknown';
}

function readStandard(raw: readonly number[]): Reading {
  const entries = STANDARD_AXES.map(([axis, sign], i) => [axis, tidy(sign * (raw[i] ?? 0)) || 0]);
  return { axes: Object.fromEntries(entries), levers: [] };
}

export class Pad implements Device {
  readonly id: string;
  readonly index: number;
  /** Only the standard layout says which button is Start. On a radio they are channels. */
  readonly hasLayout: boolean;
  profile: Profile | undefined;
  raw: readonly number[] = [];
  reading: Reading = { axes: {}, levers: [] };
  down: string[];
  /** The buttons that went down at this poll. */
  struck: string[] = [];
  /** Whether a hand moved a stick at this poll, and which sticks it pushed from their centres. */
  moved = false;
  pushed: Axis[] = [];
  /** Whether anything on it was moved far at this poll, learned or not. */
  stirred = false;
  changedAtMs: number;
  /** It has dropped out, though the browser still lists it. */
  stale = false;
  private anchors: Reading['axes'] = {};
  private rawAnchors: number[] = [];
  private readonly woken = new Set<number>();
  private signature = '';

  constructor(
    gamepad: Gamepad,
    readonly listedAtMs: number,
  ) {
    this.id = gamepad.id;
    this.index = gamepad.index;
    this.hasLayout = gamepad.mapping === 'standard';
    this.profile = loadProfile(gamepad.id);
    this.changedAtMs = listedAtMs;
    // Browsers reveal a pad at its first button press, which must not arm or switch anything.
    this.down = buttonsDown(gamepad).filter((code) => !this.isStop(code));
  }

  get kind(): Device['kind'] {
    return this.profile ? 'radio' : this.hasLayout ? 'standard' : 'unknown';
  }

  /** How far its furthest stick is from the centre. */
  get deflection(): number {
    return Math.max(0, ...Object.values(this.reading.axes).map(Math.abs));
  }

  get isHeld(): boolean {
    return this.deflection > CENTRED || this.down.length > 0;
  }

  get isTouched(): boolean {
    return this.moved || this.struck.some((code) => !this.isStop(code));
  }

  isStop(code: string): boolean {
    return code === LEARNED_STOP || (this.hasLayout && STOP_KEYS.includes(code));
  }

  /** How far a button that is down is pressed. One that is only on or off gives 1. */
  pull(code: string): number {
    return tidy(((this.raw[FIRST_BUTTON + Number(code.slice('Pad'.length))] ?? 1) + 1) / 2);
  }

  see(gamepad: Gamepad, nowMs: number): void {
    this.readRaw(gamepad);
    const down = this.keysDown(gamepad);
    this.struck = down.filter((code) => !this.down.includes(code));
    this.down = down;
    if (this.profile) this.reading = readRadio(this.profile, this.raw, this.woken);
    else if (this.hasLayout) this.reading = readStandard(this.raw);
    this.noteMoves();
    const signature = `${gamepad.timestamp} ${this.raw} ${down}`;
    if (signature === this.signature) return;
    this.signature = signature;
    this.changedAtMs = nowMs;
    this.stale = false;
  }

  private readRaw({ axes, buttons }: Gamepad): void {
    const raw = Array.from({ length: FIRST_BUTTON }, (_, i) => axes[i] ?? Number.NaN);
    for (const [i, { pressed, value }] of buttons.entries())
      raw.push(this.isStop(`Pad${i}`) ? Number.NaN : 2 * (value || Number(pressed)) - 1);
    this.raw = raw;
    this.stirred = false;
    for (const [i, value] of raw.entries()) {
      if (value !== 0) this.woken.add(i);
      this.rawAnchors[i] ??= value;
      if (!(Math.abs(value - this.rawAnchors[i]) > MOVED)) continue;
      this.rawAnchors[i] = value;
      this.stirred = true;
    }
  }

  /** A button that was learned as something else is no longer a key. */
  private keysDown(gamepad: Gamepad): string[] {
    const { profile } = this;
    if (!profile) return buttonsDown(gamepad);
    const learned = indicesOf(profile).map((index) => `Pad${index - FIRST_BUTTON}`);
    const keys = buttonsDown(gamepad).filter((code) => !learned.includes(code));
    return profile.stop && pressOf(profile.stop, this.raw, this.woken) > 0.5 ? [...keys, LEARNED_STOP] : keys;
  }

  private noteMoves(): void {
    this.moved = false;
    this.pushed = [];
    for (const [axis, value] of Object.entries(this.reading.axes) as [Axis, number][]) {
      const anchor = this.anchors[axis] ?? value;
      const moved = Math.abs(value - anchor) > MOVED;
      this.moved ||= moved;
      if (moved && Math.abs(anchor) <= CENTRED) this.pushed.push(axis);
      this.anchors[axis] = moved || Math.abs(value) <= CENTRED ? value : anchor;
    }
  }
}

function buttonsDown({ buttons }: Gamepad): string[] {
  return buttons.flatMap(({ pressed, value }, i) => (pressed || value > PULLED ? [`Pad${i}`] : []));
}
