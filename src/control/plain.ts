/** What a plain peer's message does. Such a peer sends key-downs only: no releases and no heartbeat. */
import { ARM_KEYS, RETAKE_MODIFIERS, STOP_KEYS } from '../protocol/keys.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { recover, tryArm } from './arming.ts';
import { moveControls } from './moves.ts';
import { hasMotor } from './rest.ts';
import type { ControlState, Peer } from './state.ts';
import { stop } from './stopping.ts';

/** A keyboard waits about 500 ms before it repeats, and then repeats every 33 ms. */
export const FIRST_REPEAT_MS = 600;
const NEXT_REPEAT_MS = 150;

/** Nothing would ever close the throttle of a plain peer that fell silent. */
export function refusesPlainPeers(vehicle: Vehicle): boolean {
  return vehicle.link.plainTimeoutMs === undefined && hasMotor(vehicle);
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
  const anyOf = (wanted: readonly string[]): boolean => keys.some((key) => wanted.includes(key));
  const armKey = anyOf(ARM_KEYS);
  if (armKey) peer.armKeyAtMs = nowMs;
  const isPilot = draft.pilot === id;

  if (anyOf(STOP_KEYS)) {
    stop(vehicle, draft, id, peer, 'stop');
  } else if (isPilot && draft.phase === 'failsafe') {
    recover(vehicle, draft, was, {}, nowMs);
  } else if (isPilot && draft.phase === 'armed') {
    if (keys.length > 0) press(vehicle, draft, keys, nowMs);
  } else if (armKey && (was.armKeyAtMs === null || nowMs - was.armKeyAtMs > FIRST_REPEAT_MS)) {
    const input = hasMotor(vehicle) ? { held: keys } : {};
    Object.assign(peer, tryArm(vehicle, draft, id, peer, input, anyOf(RETAKE_MODIFIERS) ? 'retake' : 'arm'));
  }
  return peer;
}

function setHeld(draft: ControlState, releases: [key: string, atMs: number][]): void {
  draft.releasesAtMs = Object.fromEntries(releases);
  draft.input = { held: releases.map(([key]) => key) };
}

/** Lets go of each key whose time is up. */
export function releaseKeys(draft: ControlState, nowMs: number): void {
  const releases = Object.entries(draft.releasesAtMs);
  if (releases.length > 0)
    setHeld(
      draft,
      releases.filter(([, atMs]) => nowMs < atMs),
    );
}

/** Whether one of `keys` takes this key's control the other way. */
function opposed({ controls }: Vehicle, key: string, keys: string[]): boolean {
  const struck = (side: string[]): boolean => side.some((each) => keys.includes(each));
  return controls.some(
    ({ keys: { increase, decrease } }) =>
      (increase.includes(key) && struck(decrease)) || (decrease.includes(key) && struck(increase)),
  );
}

function press(vehicle: Vehicle, draft: ControlState, keys: string[], nowMs: number): void {
  // A keyboard repeats only the last key struck, so a key that comes back after another was struck anew.
  const repeated = keys.filter((key) => key in draft.releasesAtMs && draft.lastKeys.includes(key));
  const atMs = nowMs + (repeated.length === keys.length ? NEXT_REPEAT_MS : FIRST_REPEAT_MS);
  const others = Object.entries(draft.releasesAtMs).filter(
    ([key]) => !keys.includes(key) && !opposed(vehicle, key, keys),
  );
  setHeld(draft, [...others, ...keys.map((key): [string, number] => [key, atMs])]);
  draft.lastKeys = keys;
  const pressed = (key: string): { presses: number; repeats: number } => ({
    presses: Number(keys.includes(key) && !repeated.includes(key)),
    repeats: Number(repeated.includes(key)),
  });
  moveControls(vehicle, draft, pressed, draft.input);
}
