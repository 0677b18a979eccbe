/** From keys and sticks to the value of each control. */
import type { Control, Vehicle } from '../protocol/vehicle.ts';
import { clamp } from './limits.ts';
import type { ControlState, Hands } from './state.ts';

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

/**
 * Whether the pilot has flipped an interlock's lever. Only a new flip counts: neither lowering the throttle nor
 * a lever that comes back into view may start the motors. One that was turned off out of view does stop them.
 */
function flipped(lever: number, before: number | undefined, lastSeen: number | undefined): boolean {
  if (before !== undefined) return lever !== before;
  return lastSeen === undefined ? lever !== 0 : lever === 0 && lastSeen !== 0;
}

/** Moves the draft's controls as the pilot's hands change to `hands`. */
export function moveHands(vehicle: Vehicle, draft: ControlState, pressed: Presses, hands: Hands): void {
  const next = vehicle.controls.map((control, i) =>
    control.mode === 'step' ? stepped(control, draft.positions[i] ?? 0, pressed) : (draft.positions[i] ?? 0),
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
    const lastSeen = draft.seenLevers?.[i];
    const follows =
      lever !== undefined &&
      (!control.interlock || flipped(lever, leverPosition(control, draft.hands), lastSeen));
    const wanted = follows ? lever : switched(control, position, pressed);
    if (!(control.interlock && position === 0 && throttleUp())) next[i] = wanted;
    if (lever !== undefined && lever !== lastSeen) draft.seenLevers = { ...draft.seenLevers, [i]: lever };
  });
  draft.positions = next;
  draft.hands = hands;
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
