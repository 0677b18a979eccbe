/** What the axes of a joystick with no standard layout mean, and how that is learned. */

import type { Axes, Reading } from '../../src/client/pilot-input.ts';
import { clamp } from '../../src/control/limits.ts';
import { AXES, type Axis } from '../../src/protocol/vehicle.ts';

/** One of the device's axes, with what it reads at rest and when pushed fully up or right. */
export interface Binding {
  index: number;
  rest: number;
  full: number;
  /** A second pedal or trigger, which pushes the other way. */
  back?: Binding;
}

export type Profile = Partial<Record<Axis | 'stop', Binding>>;

/** In a device's readings its buttons follow its axes from here, and run from -1 to 1 as a lever does. */
export const FIRST_BUTTON = 32;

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

/** Whether it rests at one end, as a lever, a pedal or a button does. */
export function isOneWay({ rest }: Binding): boolean {
  return Math.abs(rest) > LEVER_REST;
}

function bindingsOf(profile: Profile): Binding[] {
  return Object.values(profile).flatMap((binding) => (binding.back ? [binding, binding.back] : [binding]));
}

export function indicesOf(profile: Profile): number[] {
  return bindingsOf(profile).map(({ index }) => index);
}

/** 0 at rest and 1 when pushed fully. */
function shareOf({ index, rest, full }: Binding, raw: readonly number[]): number | undefined {
  const value = raw[index];
  return isReading(value) ? (value - rest) / (full - rest) : undefined;
}

/** Chromium reports 0 for an axis that has not been moved yet, which for a pedal would be half way down. */
export function pressOf(binding: Binding, raw: readonly number[], woken: ReadonlySet<number>): number {
  return woken.has(binding.index) ? clamp(shareOf(binding, raw) ?? 0, 0, 1) : 0;
}

/** `woken` are the indices that have read something other than 0. */
export function readRadio(profile: Profile, raw: readonly number[], woken: ReadonlySet<number>): Reading {
  const axes: Axes = {};
  const levers: Axis[] = [];
  for (const axis of AXES) {
    const binding = profile[axis];
    const share = binding && shareOf(binding, raw);
    if (!binding || share === undefined) continue;
    if (binding.back) {
      // Two pedals make one sprung stick, and the brake wins.
      const brake = pressOf(binding.back, raw, woken);
      axes[axis] = tidy(brake > RETURNED ? -brake : pressOf(binding, raw, woken) - brake);
    } else if (isOneWay(binding)) {
      levers.push(axis);
      axes[axis] = tidy(2 * share - 1);
    } else {
      axes[axis] = tidy(share);
    }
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
      // Some triggers are both an axis and a button, and the axis says more.
      const [isButton, hasButton] = [index, this.furthest?.index ?? index].map((at) => at >= FIRST_BUTTON);
      if (isButton && !hasButton) return;
      const best = isButton === hasButton ? this.furthest : undefined;
      const record = best ? Math.abs(best.full - best.rest) : MOVED;
      if (Math.abs(full - rest) > record) this.furthest = { index, rest, full };
    });
    const { furthest } = this;
    return furthest && Math.abs((raw[furthest.index] ?? 0) - furthest.rest) < RETURNED ? furthest : undefined;
  }
}

export function loadProfile(id: string): Profile | undefined {
  try {
    const profile = JSON.parse(localStorage.getItem(STORED + id) ?? '') as Profile;
    const bindings = bindingsOf(profile);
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
