/** What the axes of a joystick with no standard layout mean, and how that is learned. */

import type { Axes, Reading } from '../../src/client/pilot-input.ts';
import { clamp } from '../../src/control/limits.ts';
import { AXES, type Axis } from '../../src/protocol/vehicle.ts';

/** One of the device's axes, with what it reads at rest and when pushed fully up or right. */
export interface Binding {
  index: number;
  rest: number;
  full: number;
}

export type Profile = Partial<Record<Axis, Binding>>;

const STORED = 'flybridge.radio.';
/** A stick has to move this far to be the one that was meant. */
const MOVED = 0.5;
const RETURNED = 0.12;
/** An axis that rests further out than this does not centre itself. */
const LEVER_REST = 0.5;

/** A hat switch rests outside the range, and a broken driver gives NaN. */
function isReading(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) <= 1.01;
}

export function tidy(value: number): number {
  return Math.round(clamp(value, -1, 1) * 1000) / 1000;
}

export function readRadio(profile: Profile, raw: readonly number[]): Reading {
  const axes: Axes = {};
  const levers: Axis[] = [];
  for (const axis of AXES) {
    const binding = profile[axis];
    const value = binding && raw[binding.index];
    if (!binding || !isReading(value)) continue;
    const share = (value - binding.rest) / (binding.full - binding.rest);
    const lever = Math.abs(binding.rest) > LEVER_REST;
    if (lever) levers.push(axis);
    axes[axis] = tidy(lever ? 2 * share - 1 : share);
  }
  return { axes, levers };
}

/** Watches one stick being pushed all the way and let back. */
export class Lesson {
  private furthest: Binding | undefined;

  constructor(
    private readonly rest: readonly number[],
    private readonly taken: readonly number[],
  ) {}

  get pushed(): boolean {
    return this.furthest !== undefined;
  }

  /** Gives the binding once the stick is back at rest. */
  see(raw: readonly number[]): Binding | undefined {
    raw.forEach((full, index) => {
      const rest = this.rest[index];
      if (this.taken.includes(index) || !isReading(full) || !isReading(rest)) return;
      const record = this.furthest ? Math.abs(this.furthest.full - this.furthest.rest) : MOVED;
      if (Math.abs(full - rest) > record) this.furthest = { index, rest, full };
    });
    const { furthest } = this;
    return furthest && Math.abs((raw[furthest.index] ?? 0) - furthest.rest) < RETURNED ? furthest : undefined;
  }
}

export function loadProfile(id: string): Profile | undefined {
  try {
    const profile = JSON.parse(localStorage.getItem(STORED + id) ?? '') as Profile;
    const bindings = Object.values(profile);
    const sound = ({ index, rest, full }: Binding): boolean =>
      Number.isInteger(index) && isReading(rest) && isReading(full) && Math.abs(full - rest) > MOVED;
    return bindings.length > 0 && bindings.every(sound) ? profile : undefined;
  } catch {
    // Nothing is stored, storage is switched off, or what is there is not a profile.
    return undefined;
  }
}

/** Says whether the browser kept it. */
export function saveProfile(id: string, profile: Profile): boolean {
  try {
    localStorage.setItem(STORED + id, JSON.stringify(profile));
    return true;
  } catch {
    return false;
  }
}
