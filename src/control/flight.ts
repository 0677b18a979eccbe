/** Whether an aircraft that we no longer control may still be in the air. Arming it from rest would drop it. */
import type { Vehicle } from '../protocol/vehicle.ts';
import { isArmSwitch } from './carry.ts';
import { runningMotor } from './rest.ts';
import type { ControlState } from './state.ts';

function fliesByItself({ aircraft, flightController }: Vehicle): boolean {
  return aircraft && flightController;
}

/** Whether an aircraft left with these positions flies on, under its controller's failsafe. */
export function leftFlying(vehicle: Vehicle, positions: readonly number[]): boolean {
  if (!fliesByItself(vehicle)) return false;
  if (!vehicle.controls.some(isArmSwitch)) return runningMotor(vehicle, positions, {}) !== undefined;
  return vehicle.controls.some((control, i) => isArmSwitch(control) && positions[i] !== 0);
}

/** The flight is over, and a later retake must not bring its throttle back. */
export function endFlight(vehicle: Vehicle, draft: ControlState): void {
  draft.airborne = false;
  draft.positions = draft.positions.map((position, i) => (vehicle.controls[i]?.motor ? 0 : position));
}

/** The controller knows better than we do, when it can be asked. */
export function onController(vehicle: Vehicle, draft: ControlState, armed: boolean | null): void {
  if (!fliesByItself(vehicle)) return;
  draft.controllerArmed = armed;
  if (draft.phase !== 'disarmed' || armed === null) return;
  if (armed) draft.airborne = true;
  else endFlight(vehicle, draft);
}

/** Past the 30 % of its travel at which Betaflight gives up a rescue. */
export const RESCUE_STICK_US = 1700;

/** The index of the stick that can end a rescue, or -1. With no arm switch, ending one would not disarm. */
export function rescueStick({ aircraft, controls, channels }: Vehicle): number {
  if (!aircraft || !controls.some(isArmSwitch)) return -1;
  return channels.findIndex(
    ({ name, throttle, maxUs }) =>
      ['roll', 'pitch', 'yaw'].includes(name) && !throttle && maxUs >= RESCUE_STICK_US,
  );
}
