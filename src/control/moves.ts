/** How presses and a radio's switches move the controls that stay where they are put. */
import { type Control, keysOf, type Vehicle } from '../protocol/vehicle.ts';
import { isLever, rawAxis, WORN_STICK, withinTravel } from './controls.ts';
import { pickUpLevers } from './levers.ts';
import { clamp } from './limits.ts';
import { throttleOpen } from './rest.ts';
import type { ControlState, PilotInput } from './state.ts';

/** How often each key went down since the last frame. */
export type Presses = (key: string) => { presses: number; repeats: number };

export const NO_PRESSES: Presses = () => ({ presses: 0, repeats: 0 });

/** The position that a script or a radio's own switch asks for, if this control is a switch and either does. */
export function switchLever(control: Control, input: PilotInput): number | undefined {
  const named = input.switches?.[control.name];
  if (typeof named === 'number' && control.positionsUs[named] !== undefined && control.mode === 'switch')
    return named;
  const raw = rawAxis(control, input);
  if (raw === undefined || control.mode !== 'switch') return undefined;
  // A sprung stick rests half way, which must not be half way to starting a motor.
  const sprung = !isLever(control, input) && !control.axis?.startsWith('aux');
  if (sprung && (control.motor || control.interlock) && raw <= WORN_STICK) return 0;
  return Math.round(((clamp(raw, -1, 1) + 1) / 2) * (control.positionsUs.length - 1));
}

function total(keys: readonly string[], count: (key: string) => number): number {
  return keys.reduce((sum, key) => sum + count(key), 0);
}

function stepped(control: Control, position: number, pressed: Presses): number {
  const count = (key: string): number => {
    const { presses, repeats } = pressed(key);
    return presses + repeats;
  };
  const { increase, decrease } = keysOf(control);
  const steps = total(increase, count) - total(decrease, count);
  return withinTravel(control, position + steps * control.stepUs);
}

function switched(control: Control, position: number, pressed: Presses): number {
  const count = (key: string): number => pressed(key).presses;
  const { increase, decrease, toggle } = keysOf(control);
  const moved = clamp(
    position + total(increase, count) - total(decrease, count),
    0,
    control.positionsUs.length - 1,
  );
  return (moved + total(toggle, count)) % control.positionsUs.length;
}

/**
 * Whether the pilot has flipped a switch that can start a motor. Only a new flip counts: neither lowering the
 * throttle nor a lever that comes into view may start one. One that was turned down out of view does count.
 */
function flipped(control: Control, i: number, now: number, draft: ControlState, input: PilotInput): boolean {
  const [was, lastSeen] = [switchLever(control, draft.input), draft.seenLevers[i]];
  if (was !== undefined) return now !== was;
  // A script's axis is a command, and had no position before it was first sent.
  if (lastSeen === undefined) return now !== 0 && !isLever(control, input);
  return now < lastSeen && now < (draft.positions[i] ?? 0);
}

/** Moves the draft's controls as the pilot's input changes to `seen`. */
export function moveControls(
  vehicle: Vehicle,
  draft: ControlState,
  pressed: Presses,
  seen: PilotInput,
): void {
  const input = pickUpLevers(vehicle, draft, seen);
  const next = vehicle.controls.map((control, i) =>
    control.mode === 'step' ? stepped(control, draft.positions[i] ?? 0, pressed) : (draft.positions[i] ?? 0),
  );
  // Interlocks go last, so that they see a motor that another switch starts in the same frame.
  for (const interlocks of [false, true]) {
    vehicle.controls.forEach((control, i) => {
      if (control.mode !== 'switch' || control.interlock !== interlocks) return;
      const position = next[i] ?? 0;
      const lever = switchLever(control, input);
      const needsFlip = control.interlock || control.motor;
      const follows = lever !== undefined && (!needsFlip || flipped(control, i, lever, draft, input));
      // A lever that has not taken over yet still counts as an open throttle.
      const locked = control.interlock && position === 0 && throttleOpen(vehicle, next, seen);
      if (!locked) next[i] = follows ? lever : switched(control, position, pressed);
      if (lever !== undefined) draft.seenLevers = { ...draft.seenLevers, [i]: lever };
    });
  }
  draft.positions = next;
  draft.input = input;
}
