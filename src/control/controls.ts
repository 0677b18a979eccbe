/** From keys and sticks to the value of each control. */
import type { Control, Vehicle } from '../protocol/vehicle.ts';
import { clamp } from './limits.ts';
import type { Hands } from './state.ts';

/** How far from rest a control may be at arming, beyond its dead band. */
const REST_TOLERANCE = 0.02;

/** How often each key went down since the last frame. */
export type Presses = (key: string) => { presses: number; repeats: number };

function isLever(control: Control, hands: Hands): boolean {
  return control.axis !== undefined && (hands.levers?.includes(control.axis) ?? false);
}

function rawAxis(control: Control, hands: Hands): number | undefined {
  return control.axis === undefined ? undefined : hands.axes?.[control.axis];
}

function stick(control: Control, hands: Hands): number {
  const raw = rawAxis(control, hands);
  if (raw === undefined) return 0;
  // A throttle lever rests at the bottom, so its whole way is forward.
  const position = control.throttle && isLever(control, hands) ? (raw + 1) / 2 : raw;
  const live = clamp((Math.abs(position) - control.deadband) / (1 - control.deadband), 0, 1);
  return Math.sign(position) * (live * (1 - control.expo) + live ** 3 * control.expo);
}

function stickSetsSpeed(control: Control, hands: Hands): boolean {
  return control.mode === 'step' && control.speedUsPerS > 0 && !isLever(control, hands);
}

function heldDirection(control: Control, hands: Hands): number {
  const isHeld = (key: string): boolean => hands.held?.includes(key) ?? false;
  return Number(control.keys.increase.some(isHeld)) - Number(control.keys.decrease.some(isHeld));
}

/** The position that a radio's own switch asks for, if one is wired to this control. */
function leverPosition(control: Control, hands: Hands): number | undefined {
  const raw = rawAxis(control, hands);
  if (raw === undefined) return undefined;
  return Math.round(((clamp(raw, -1, 1) + 1) / 2) * (control.positionsUs.length - 1));
}

/** The value of a step or spring control, from -1 to 1. */
export function controlValue(control: Control, position: number, hands: Hands): number {
  if (control.mode === 'spring') return clamp(heldDirection(control, hands) + stick(control, hands), -1, 1);
  const stepped = position === 0 ? 0 : position / (position < 0 ? control.belowUs : control.aboveUs);
  return clamp(stepped + (stickSetsSpeed(control, hands) ? 0 : stick(control, hands)), -1, 1);
}

/** Whether arming with these hands would move nothing. */
export function atRest(vehicle: Vehicle, hands: Hands): boolean {
  return vehicle.controls.every((control) => {
    if (control.mode === 'switch') return !control.interlock || !leverPosition(control, hands);
    return heldDirection(control, hands) === 0 && Math.abs(stick(control, hands)) <= REST_TOLERANCE;
  });
}

function total(keys: readonly string[], count: (key: string) => number): number {
  return keys.reduce((sum, key) => sum + count(key), 0);
}

function stepped(control: Control, position: number, pressed: Presses): number {
  const count = (key: string): number => pressed(key).presses + pressed(key).repeats;
  const steps = total(control.keys.increase, count) - total(control.keys.decrease, count);
  return clamp(position + steps * control.stepUs, -control.belowUs, control.aboveUs);
}

function switched(control: Control, position: number, pressed: Presses): number {
  const count = (key: string): number => pressed(key).presses;
  const { increase, decrease, toggle } = control.keys;
  const moved = clamp(
    position + total(increase, count) - total(decrease, count),
    0,
    control.positionsUs.length - 1,
  );
  return (moved + total(toggle, count)) % control.positionsUs.length;
}

/** Positions after the pilot's hands changed from `before` to `hands`. */
export function applyPresses(
  vehicle: Vehicle,
  positions: readonly number[],
  pressed: Presses,
  before: Hands,
  hands: Hands,
): number[] {
  const next = vehicle.controls.map((control, i) =>
    control.mode === 'step' ? stepped(control, positions[i] ?? 0, pressed) : (positions[i] ?? 0),
  );
  const throttleUp = (): boolean =>
    vehicle.controls.some(
      (control, i) =>
        control.throttle && Math.abs(controlValue(control, next[i] ?? 0, hands)) > REST_TOLERANCE,
    );
  vehicle.controls.forEach((control, i) => {
    if (control.mode !== 'switch') return;
    const position = next[i] ?? 0;
    const lever = leverPosition(control, hands);
    // An interlock needs a new flip: lowering the throttle must not be what starts the motors.
    const follows = lever !== undefined && (!control.interlock || lever !== leverPosition(control, before));
    const wanted = follows ? lever : switched(control, position, pressed);
    if (!(control.interlock && position === 0 && throttleUp())) next[i] = wanted;
  });
  return next;
}

/** Positions after the sticks have pushed the stay-put controls for a while. */
export function drift(
  vehicle: Vehicle,
  positions: readonly number[],
  hands: Hands,
  elapsedMs: number,
): number[] {
  return vehicle.controls.map((control, i) => {
    const position = positions[i] ?? 0;
    if (!stickSetsSpeed(control, hands)) return position;
    const movedUs = (stick(control, hands) * control.speedUsPerS * elapsedMs) / 1000;
    return clamp(position + movedUs, -control.belowUs, control.aboveUs);
  });
}
