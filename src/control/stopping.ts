/** The ways out of the armed state. Each changes a draft that `advance` has just copied. */
import { COMMAND_HOLD_MS } from '../protocol/limits.ts';
import type { Reason, StopCause } from '../protocol/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { settleHeld } from './carry.ts';
import { endFlight, leftFlying } from './flight.ts';
import { park } from './levers.ts';
import { hasMotor } from './rest.ts';
import { barScripts, hasLostItsStop, lapsedInFlight } from './scripts.ts';
import type { ControlState, Peer } from './state.ts';

const SCRIPT_LAPSED = 'The script has stopped giving commands.';

export function letGo(vehicle: Vehicle, draft: ControlState): void {
  if (draft.phase === 'armed') settleHeld(vehicle, draft);
  Object.assign(draft, { input: {}, releasesAtMs: {}, recoveringSinceMs: null });
}

export function disarm(
  vehicle: Vehicle,
  draft: ControlState,
  reason: Reason,
  detail: string | null = null,
): void {
  letGo(vehicle, draft);
  if (draft.phase !== 'disarmed') {
    for (const [i, control] of vehicle.controls.entries()) park(vehicle, draft, control, i);
    draft.airborne = draft.controllerArmed ?? leftFlying(vehicle, draft.positions);
  }
  Object.assign(draft, { phase: 'disarmed', reason, detail });
}

/** A peer's stop. Only the cause `stop` is deliberate: the others are link loss by another name. */
export function stop(vehicle: Vehicle, draft: ControlState, id: number, peer: Peer, cause: StopCause): void {
  if (!peer.mayStop || hasLostItsStop(vehicle, draft, id, peer)) return;
  const wasDriving = draft.phase !== 'disarmed';
  const deliberate = cause === 'stop';
  // A plain peer arms by connecting, which must not undo what someone else has done.
  const byAnother =
    peer.plain || peer.script ? draft.pilot !== id : deliberate || (wasDriving && draft.pilot !== id);
  if (byAnother && hasMotor(vehicle)) draft.stopHolds = true;
  // A script may start again after its own stop, but not after that of a script that watches over it.
  if (peer.script ? wasDriving && byAnother : wasDriving || deliberate) barScripts(draft, id);
  if (wasDriving) disarm(vehicle, draft, cause);
  if (!deliberate || !vehicle.flightController) return;
  draft.kills++;
  endFlight(vehicle, draft);
  // A standing fault is what the pilot still needs to read.
  if (Object.keys(draft.faults).length === 0) disarm(vehicle, draft, cause);
}

export function timeoutMs(vehicle: Vehicle, peer: Peer): number {
  return peer.plain ? (vehicle.link.plainTimeoutMs ?? Number.POSITIVE_INFINITY) : vehicle.link.timeoutMs;
}

export function checkDeadlines(vehicle: Vehicle, draft: ControlState, nowMs: number): void {
  const pilot = draft.pilot === null ? undefined : draft.peers[draft.pilot];
  if (draft.phase === 'disarmed' || !pilot) return;
  const { disarmMs } = vehicle.link;
  const lapsedAtMs = (pilot.heardAtMs ?? 0) + timeoutMs(vehicle, pilot);
  if (nowMs > lapsedAtMs) {
    if (draft.phase === 'armed') draft.failsafeSinceMs = lapsedAtMs;
    letGo(vehicle, draft);
    Object.assign(draft, { phase: 'failsafe', reason: 'link_timeout' });
  } else if (pilot.script && lapsedInFlight(vehicle, draft, pilot, nowMs)) {
    if (draft.phase === 'armed') draft.failsafeSinceMs = pilot.script.commandedAtMs + COMMAND_HOLD_MS;
    letGo(vehicle, draft);
    Object.assign(draft, { phase: 'failsafe', reason: 'link_timeout', detail: SCRIPT_LAPSED });
  }
  const silent = nowMs > lapsedAtMs && nowMs - (pilot.heardAtMs ?? 0) > disarmMs;
  // A trickle of frames keeps the silence short, but is no link to drive on.
  const outlasted = draft.phase === 'failsafe' && nowMs - draft.failsafeSinceMs > disarmMs;
  if (silent || outlasted) disarm(vehicle, draft, 'link_lost');
}
