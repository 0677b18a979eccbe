/** What a plain peer's message does. Such a peer sends key-downs only: no releases and no heartbeat. */
import { ARM_KEYS, STOP_KEYS } from '../protocol/keys.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { recover, stop, tryArm } from './arming.ts';
import { moveHands } from './controls.ts';
import type { ControlState, Peer } from './state.ts';

/** A keyboard waits about 500 ms before it repeats, and then repeats every 33 ms. */
export const FIRST_REPEAT_MS = 600;
const NEXT_REPEAT_MS = 150;

/** Nothing would ever close the throttle of a plain peer that fell silent. */
export function refusesPlainPeers(vehicle: Vehicle): boolean {
  return vehicle.link.plainTimeoutMs === undefined && vehicle.channels.some((channel) => channel.throttle);
}

export function onKeys(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  was: Peer,
  keys: string[],
  nowMs: number,
): Peer {
  const peer = { ...was, heardAtMs: nowMs, frameAtMs: nowMs };
  const armKey = keys.some((key) => ARM_KEYS.includes(key));
  if (armKey) peer.armKeyAtMs = nowMs;
  const isPilot = draft.pilot === id;

  if (keys.some((key) => STOP_KEYS.includes(key))) {
    stop(draft, 'stop');
  } else if (isPilot && draft.phase === 'failsafe') {
    recover(vehicle, draft, was, {}, nowMs);
  } else if (isPilot && draft.phase === 'armed') {
    if (keys.length > 0) press(vehicle, draft, keys, nowMs);
  } else if (armKey && (was.armKeyAtMs === null || nowMs - was.armKeyAtMs > FIRST_REPEAT_MS)) {
    peer.refused = tryArm(vehicle, draft, id, peer, {});
  }
  return peer;
}

function press(vehicle: Vehicle, draft: ControlState, keys: string[], nowMs: number): void {
  const repeats = (key: string): boolean => draft.hands.held?.includes(key) ?? false;
  const pressed = (key: string): { presses: number; repeats: number } => ({
    presses: Number(keys.includes(key) && !repeats(key)),
    repeats: Number(keys.includes(key) && repeats(key)),
  });
  draft.releaseAtMs = nowMs + (keys.every(repeats) ? NEXT_REPEAT_MS : FIRST_REPEAT_MS);
  moveHands(vehicle, draft, pressed, { held: keys });
}
