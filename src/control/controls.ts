/** From keys and sticks to the value of each control. */
import { type Control, keysOf, type Vehicle } from '../protocol/vehicle.ts';
import { clamp } from './limits.ts';
import type { PilotInput } from './state.ts';

/** A sprung stick this near to rest, beyond its dead band, counts as at rest. */
export const REST_TOLERANCE = 0.02;
/** A motor's lever has an end stop, so it needs far less play. */
const LEVER_TOLERANCE = 0.004;
/** Worn sticks rest up to 0.18 from the middle. */
export const WORN_STICK = 0.2;

export function rawAxis(control: Control, input: PilotInput): number | undefined {
  return control.axis && input.axes?.[control.axis];
}

export function isLever(control: Control, input: PilotInput): boolean {
  return (
    rawAxis(control, input) !== undefined && input.levers?.some((axis) => axis === control.axis) === true
  );
}

function stickSetsSpeed(control: Control, input: PilotInput): boolean {
  return control.mode === 'step' && control.speedUsPerS > 0 && !isLever(control, input);
}

export function restTolerance(control: Control, input: PilotInput): number {
  return control.motor && isLever(control, input) ? LEVER_TOLERANCE : REST_TOLERANCE;
}

function shaped({ deadband, expo }: Control, deflection: number): number {
  const live = clamp((deflection - deadband) / (1 - deadband), 0, 1);
  return live * (1 - expo) + live ** 3 * expo;
}

export function stick(control: Control, input: PilotInput): number {
  const raw = rawAxis(control, input) ?? 0;
  const setsSpeed = stickSetsSpeed(control, input);
  if (setsSpeed && Math.abs(raw) <= control.stayBand) return 0;
  // A throttle lever rests at the bottom, so its whole way is forward.
  const position = control.throttle && isLever(control, input) ? (raw + 1) / 2 : raw;
  const size = shaped(control, Math.abs(position));
  // What arming takes for rest must neither run a motor nor add up over time.
  const resting = size <= restTolerance(control, input) && (control.motor || setsSpeed);
  return resting ? 0 : Math.sign(position) * size;
}

/** From -1 to 1. A key counts in full, and a trigger as far as it is pulled. */
export function heldDirection(control: Control, { held = [], pulls }: PilotInput): number {
  const push = (keys: readonly string[]): number =>
    keys.reduce(
      (most, key) => (held.includes(key) ? Math.max(most, shaped(control, pulls?.[key] ?? 1)) : most),
      0,
    );
  const { increase, decrease } = keysOf(control);
  return push(increase) - push(decrease);
}

export function spanUs(control: Control, direction: number): number {
  return direction < 0 ? control.belowUs : control.aboveUs;
}

export function withinTravel(control: Control, position: number): number {
  return clamp(position, -control.belowUs, control.aboveUs);
}

/** The value of a step or spring control, from -1 to 1. */
export function controlValue(control: Control, position: number, input: PilotInput): number {
  const kept = position === 0 ? 0 : position / spanUs(control, position);
  const keys = control.mode === 'spring' ? heldDirection(control, input) : 0;
  return clamp(kept + keys + (stickSetsSpeed(control, input) ? 0 : stick(control, input)), -1, 1);
}

/** Positions after the sticks have pushed the stay-put controls for a while. */
export function drift(
  vehicle: Vehicle,
  positions: readonly number[],
  input: PilotInput,
  elapsedMs: number,
): number[] {
  return vehicle.controls.map((control, i) => {
    const position = positions[i] ?? 0;
    if (!stickSetsSpeed(control, input)) return position;
    return withinTravel(control, position + (stick(control, input) * control.speedUsPerS * elapsedMs) / 1000);
  });
}
