/** A person takes the vehicle from a script that is driving it. */
import type { Control, Vehicle } from '../protocol/vehicle.ts';
import { enterArmed, refusal, tryArm, type Verdict, verdict } from './arming.ts';
import { controlValue, isLever, spanUs } from './controls.ts';
import { barScripts, mayBeFlying } from './scripts.ts';
import type { ControlState, Peer, PilotInput } from './state.ts';
import { disarm, letGo } from './stopping.ts';

/** How far an aircraft's throttle may jump as it changes hands, as a share of its travel. */
const THROTTLE_JUMP = 0.15;

/** In failsafe the input is gone, but a lever's value is not. */
function scriptsValue(draft: ControlState, control: Control, i: number): number {
  const [position = 0, lever] = [draft.positions[i], draft.levers[i]];
  if (typeof lever !== 'number') return controlValue(control, position, draft.input);
  return controlValue(control, position + lever * spanUs(control, lever), {});
}

/** The throttle and the switches stay as they are. A refusal changes nothing, so the script flies on. */
function takeInFlight(vehicle: Vehicle, draft: ControlState, id: number, input: PilotInput): Verdict {
  const refused = refusal(vehicle, draft, input, 'retake');
  if (refused) return refused;
  const positions = [...draft.positions];
  for (const [i, control] of vehicle.controls.entries()) {
    if (!control.motor || control.mode === 'switch') continue;
    const was = scriptsValue(draft, control, i);
    const lever = isLever(control, input);
    const position = lever || control.mode === 'spring' ? 0 : was * spanUs(control, was);
    const now = controlValue(control, position, input);
    // Keys and a sprung stick cannot be made to wait at a spring throttle's value, so they may be below it.
    const mayFall = !lever && control.mode === 'spring' && now * was >= 0 && Math.abs(now) < Math.abs(was);
    if (Math.abs(now - was) > THROTTLE_JUMP && !mayFall) {
      const cure = lever ? `move axis ${control.axis} to about ${Math.round(was * 100)} %` : 'let go of it';
      return verdict('in_flight', `${control.name}: ${cure} first`);
    }
    positions[i] = position;
  }
  letGo(vehicle, draft);
  draft.positions = draft.positions.map((position, i) =>
    vehicle.controls[i]?.motor ? (positions[i] as number) : position,
  );
  draft.levers = {};
  draft.pilot = id;
  barScripts(draft, id);
  enterArmed(vehicle, draft, 'takeover', input);
  return verdict(null);
}

export function takeOver(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  peer: Peer,
  input: PilotInput,
  asked: 'arm' | 'retake',
): Verdict {
  if (!peer.mayPilot) return verdict('watch_only');
  // With no controller to ask, a closed throttle may be a glide.
  if (vehicle.aircraft && (!vehicle.flightController || mayBeFlying(vehicle, draft)))
    return asked === 'retake' ? takeInFlight(vehicle, draft, id, input) : verdict('in_flight');
  // Someone who grabs the controls in a hurry may not have them at rest. The script is stopped all the same.
  disarm(vehicle, draft, 'takeover');
  barScripts(draft, id);
  return tryArm(vehicle, draft, id, peer, input, 'arm');
}
