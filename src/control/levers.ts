/** A motor's lever stays where it is put, so it must not take over with a jump when it comes into view. */
import type { Control, Vehicle } from '../protocol/vehicle.ts';
import { controlValue, isLever, REST_TOLERANCE, spanUs, stick, withinTravel } from './controls.ts';
import type { ControlState, Hands } from './state.ts';

function setLever(draft: ControlState, i: number, lever: number | 'parked' | undefined): void {
  draft.levers = { ...draft.levers, [i]: lever };
}

function setPosition(draft: ControlState, i: number, position: number): void {
  draft.positions = draft.positions.with(i, position);
}

/** A lever that goes out of view closes a ground vehicle's throttle, and leaves an aircraft's where it was. */
export function park(vehicle: Vehicle, draft: ControlState, control: Control, i: number): void {
  const value = draft.levers[i];
  if (typeof value !== 'number') return;
  setLever(draft, i, vehicle.aircraft ? 'parked' : undefined);
  if (vehicle.aircraft)
    setPosition(draft, i, withinTravel(control, (draft.positions[i] ?? 0) + value * spanUs(control, value)));
}

/** Lets each lever in view take over as it stands. */
export function engageLevers(vehicle: Vehicle, draft: ControlState, hands: Hands): void {
  vehicle.controls.forEach((control, i) => {
    if (!movesMotor(control) || !isLever(control, hands)) return;
    setPosition(draft, i, 0);
    setLever(draft, i, 0);
  });
}

function movesMotor(control: Control): boolean {
  return control.motor && control.mode !== 'switch';
}

/** The hands without each lever that has yet to come down to where its motor is. */
export function pickUpLevers(vehicle: Vehicle, draft: ControlState, hands: Hands): Hands {
  let { axes } = hands;
  vehicle.controls.forEach((control, i) => {
    if (!movesMotor(control)) return;
    if (!isLever(control, hands)) {
      park(vehicle, draft, control, i);
      return;
    }
    const value = stick(control, hands);
    const parked = draft.levers[i] === 'parked';
    const reach = parked ? Math.abs(controlValue(control, draft.positions[i] ?? 0, {})) + REST_TOLERANCE : 0;
    if (typeof draft.levers[i] !== 'number' && Math.abs(value) > reach) {
      axes = { ...axes, [String(control.axis)]: undefined };
      return;
    }
    if (parked) setPosition(draft, i, 0);
    setLever(draft, i, value);
  });
  return { ...hands, axes };
}
