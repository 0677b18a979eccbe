/**
 * A lever is an axis that stays where it is put, such as a radio's throttle. A motor's must not take over with a jump
 * when it comes into view. One that goes out of view on an aircraft is parked: its last value is kept.
 */
import type { Control, Vehicle } from '../protocol/vehicle.ts';
import { controlValue, isLever, REST_TOLERANCE, spanUs, stick, withinTravel } from './controls.ts';
import type { ControlState, PilotInput } from './state.ts';

function setLever(draft: ControlState, i: number, lever: number | 'parked' | undefined): void {
  draft.levers = { ...draft.levers, [i]: lever };
}

function addToPosition(draft: ControlState, control: Control, i: number, value: number, sign: 1 | -1): void {
  const position = (draft.positions[i] ?? 0) + sign * value * spanUs(control, value);
  draft.positions = draft.positions.with(i, withinTravel(control, position));
}

/** A lever that goes out of view closes a ground vehicle's throttle, and leaves an aircraft's where it was. */
export function park(vehicle: Vehicle, draft: ControlState, control: Control, i: number): void {
  const value = draft.levers[i];
  if (typeof value !== 'number') return;
  setLever(draft, i, vehicle.aircraft ? 'parked' : undefined);
  if (!vehicle.aircraft) return;
  addToPosition(draft, control, i, value, 1);
  draft.parkedAt = { ...draft.parkedAt, [i]: value };
}

/** The part of a control's position that its parked lever left there. The rest came from keys. */
function parkedValue(draft: ControlState, control: Control, i: number): number {
  if (draft.levers[i] !== 'parked') return 0;
  const whole = controlValue(control, draft.positions[i] ?? 0, {});
  const own = draft.parkedAt?.[i] ?? whole;
  return Math.abs(own) < Math.abs(whole) ? own : whole;
}

function takeOver(draft: ControlState, control: Control, i: number, value: number): void {
  addToPosition(draft, control, i, parkedValue(draft, control, i), -1);
  setLever(draft, i, value);
}

/** Lets each lever in view take over as it stands. One at rest leaves what the keys have set. */
export function engageLevers(vehicle: Vehicle, draft: ControlState, input: PilotInput): void {
  vehicle.controls.forEach((control, i) => {
    if (!movesMotor(control) || !isLever(control, input)) return;
    const value = stick(control, input);
    if (value !== 0) draft.positions = draft.positions.with(i, 0);
    takeOver(draft, control, i, value);
  });
}

function movesMotor(control: Control): boolean {
  return control.motor && control.mode !== 'switch';
}

/** The input without each lever that has yet to come down to where its motor is. */
export function pickUpLevers(vehicle: Vehicle, draft: ControlState, input: PilotInput): PilotInput {
  let { axes } = input;
  vehicle.controls.forEach((control, i) => {
    if (!movesMotor(control)) return;
    if (!isLever(control, input)) {
      park(vehicle, draft, control, i);
      return;
    }
    const value = stick(control, input);
    const reach =
      draft.levers[i] === 'parked' ? Math.abs(parkedValue(draft, control, i)) + REST_TOLERANCE : 0;
    if (typeof draft.levers[i] === 'number' || Math.abs(value) <= reach) takeOver(draft, control, i, value);
    else axes = { ...axes, [String(control.axis)]: undefined };
  });
  return axes === input.axes ? input : { ...input, axes };
}
