/** The moves between the three states. Each changes a draft that `advance` has just copied. */
import type { Reason, Refusal } from '../protocol/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { atRest, moveHands, type Presses } from './controls.ts';
import { targetUs } from './mixer.ts';
import type { ControlState, Hands, Peer } from './state.ts';

const RECOVERY_MS = 200;
/** A longer gap between frames starts the recovery again. */
const RECOVERY_GAP_MS = 100;

const NO_PRESSES: Presses = () => ({ presses: 0, repeats: 0 });

export function disarm(draft: ControlState, reason: Reason, detail: string | null = null): void {
  Object.assign(draft, { phase: 'disarmed', reason, detail, hands: {}, recoveringSinceMs: null });
}

export function stop(draft: ControlState, reason: Reason): void {
  if (draft.phase !== 'disarmed') disarm(draft, reason);
}

function enterArmed(vehicle: Vehicle, draft: ControlState, reason: Reason, hands: Hands): void {
  // Switches ride out a failsafe: a flight controller's arm switch must not drop in mid-air.
  const keepSwitches = draft.phase === 'failsafe';
  draft.positions = vehicle.controls.map((control, i) =>
    keepSwitches && control.mode === 'switch' ? (draft.positions[i] ?? 0) : 0,
  );
  Object.assign(draft, {
    phase: 'armed',
    reason,
    detail: null,
    hands: {},
    seenLevers: keepSwitches ? draft.seenLevers : {},
    releaseAtMs: null,
    recoveringSinceMs: null,
  });
  // Rate limits start from rest, except where a held servo really is somewhere else.
  draft.exactUs = vehicle.channels.map(
    (channel, i) => (channel.safe === 'hold' && draft.widthsUs[i]) || targetUs(vehicle, channel, draft),
  );
  moveHands(vehicle, draft, NO_PRESSES, hands);
}

/** Arms for this peer and makes it the pilot, or says why not. */
export function tryArm(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  peer: Peer,
  hands: Hands,
): Refusal | null {
  if (!peer.mayPilot) return 'watch_only';
  if (draft.phase !== 'disarmed') return draft.pilot === id ? null : 'busy';
  if (Object.keys(draft.faults).length > 0) return 'fault';
  if (!atRest(vehicle, hands)) return 'not_at_rest';
  draft.pilot = id;
  enterArmed(vehicle, draft, 'pilot', hands);
  return null;
}

function timeoutMs(vehicle: Vehicle, peer: Peer): number {
  return peer.plain ? (vehicle.link.plainTimeoutMs ?? Number.POSITIVE_INFINITY) : vehicle.link.timeoutMs;
}

export function checkDeadlines(vehicle: Vehicle, draft: ControlState, nowMs: number): void {
  const pilot = draft.pilot === null ? undefined : draft.peers[draft.pilot];
  if (draft.phase === 'disarmed' || !pilot) return;
  const silentMs = nowMs - (pilot.heardAtMs ?? 0);
  if (silentMs <= timeoutMs(vehicle, pilot)) return;
  if (silentMs > vehicle.link.disarmMs) disarm(draft, 'link_lost');
  else
    Object.assign(draft, { phase: 'failsafe', reason: 'link_timeout', hands: {}, recoveringSinceMs: null });
}

/** Counts a fresh message from the pilot towards leaving failsafe. `peer` is as it was before the message. */
export function recover(
  vehicle: Vehicle,
  draft: ControlState,
  peer: Peer,
  hands: Hands,
  nowMs: number,
): void {
  const longestGapMs = peer.plain ? timeoutMs(vehicle, peer) : RECOVERY_GAP_MS;
  if (draft.recoveringSinceMs === null || nowMs - peer.frameAtMs > longestGapMs)
    draft.recoveringSinceMs = nowMs;
  else if (nowMs - draft.recoveringSinceMs >= RECOVERY_MS)
    enterArmed(vehicle, draft, 'link_recovered', hands);
}
