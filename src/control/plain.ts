/** What a plain peer's message does. Such a peer sends key-downs only: no releases and no heartbeat. */
import { ARM_KEYS, RETAKE_MODIFIERS, STOP_KEYS } from '../protocol/keys.ts';
import type { Command } from '../protocol/messages.ts';
import { type Control, startsMotors, type Vehicle } from '../protocol/vehicle.ts';
import { recover, tryArm, verdict } from './arming.ts';
import { draftOfPeer } from './draft.ts';
import { moveControls, NO_PRESSES } from './moves.ts';
import { hasMotor } from './rest.ts';
import { barScripts, hasLapsed, noteScript, restDroppedSwitches } from './scripts.ts';
import type { ControlState, Peer } from './state.ts';
import { disarm, stop } from './stopping.ts';

/** A keyboard waits about 500 ms before it repeats, and then repeats every 33 ms. */
export const FIRST_REPEAT_MS = 600;
const NEXT_REPEAT_MS = 150;

/** Nothing would ever close the throttle of a plain peer that fell silent. */
export function refusesPlainPeers(vehicle: Vehicle): boolean {
  return vehicle.link.plainTimeoutMs === undefined && hasMotor(vehicle);
}

function heard(was: Peer, nowMs: number): Peer {
  const peer = draftOfPeer(was);
  peer.heardAtMs = nowMs;
  peer.frameAtMs = nowMs;
  return peer;
}

/** A lamp that blinks on a timer is no sign that the code that steers is alive. */
function steers(control: Control): boolean {
  return control.mode !== 'switch' || startsMotors(control);
}

export function onKeys(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  was: Peer,
  keys: string[],
  nowMs: number,
): Peer {
  const peer = heard(was, nowMs);
  const anyOf = (wanted: readonly string[]): boolean => keys.some((key) => wanted.includes(key));
  const armKey = anyOf(ARM_KEYS);
  if (armKey) peer.armKeyAtMs = nowMs;
  const isPilot = draft.pilot === id;
  const command = hasLapsed(was, nowMs) ? undefined : was.script?.command;
  // A script's key that steers is a command too, but never makes its axes last longer.
  if (
    was.script &&
    !command &&
    vehicle.controls.some((each) => steers(each) && Object.values(each.keys).some(anyOf))
  )
    peer.script = { commandedAtMs: nowMs };

  if (anyOf(STOP_KEYS)) {
    stop(vehicle, draft, id, peer, 'stop');
    if (peer.script && draft.phase === 'disarmed') peer.script = { commandedAtMs: peer.script.commandedAtMs };
  } else if (isPilot && draft.phase === 'failsafe') {
    recover(vehicle, draft, was, command ?? {}, nowMs);
  } else if (isPilot && draft.phase === 'armed') {
    if (keys.length === 0) return peer;
    press(vehicle, draft, keys, command, nowMs);
    // Keys and no axes are a person's, and a script that waits must not get the vehicle at their next pause.
    if (
      draft.scripts === 'allowed' &&
      !peer.script &&
      Object.values(draft.peers).some(({ script }) => script)
    )
      barScripts(draft, id);
  } else if (armKey && (was.armKeyAtMs === null || nowMs - was.armKeyAtMs > FIRST_REPEAT_MS)) {
    const input = hasMotor(vehicle) ? { ...command, held: keys } : { ...command };
    Object.assign(peer, tryArm(vehicle, draft, id, peer, input, anyOf(RETAKE_MODIFIERS) ? 'retake' : 'arm'));
  }
  return peer;
}

/** Axes and switches. They show the peer to be a script, whatever it was taken for when it armed. */
export function onCommand(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  was: Peer,
  command: Command,
  nowMs: number,
): Peer {
  const peer = heard(was, nowMs);
  const script = commanded(vehicle, was, command, nowMs);
  peer.script = script;
  if (peer.mayPilot) noteScript(draft, id, peer);
  if (peer.refused === 'stopped' && draft.scripts === 'barred') return { ...peer, ...verdict('barred') };
  if (draft.pilot !== id || draft.phase === 'disarmed') return peer;
  if (draft.scripts === 'barred') {
    disarm(vehicle, draft, 'stop');
    return { ...peer, ...verdict('barred') };
  }
  if (draft.phase === 'failsafe') {
    recover(vehicle, draft, was, script.command, nowMs);
  } else {
    restDroppedSwitches(vehicle, draft, script.command);
    moveControls(vehicle, draft, NO_PRESSES, { ...script.command, held: draft.input.held });
  }
  return peer;
}

/** A command replaces the last, unless it only sets lamps. Then the last one stands, and lapses in its own time. */
function commanded(
  { controls }: Vehicle,
  was: Peer,
  command: Command,
  nowMs: number,
): { commandedAtMs: number; command: Command } {
  const { axes, switches = {} } = command;
  if (axes || controls.some((control) => Object.hasOwn(switches, control.name) && steers(control)))
    return { commandedAtMs: nowMs, command };
  const standing = hasLapsed(was, nowMs) ? undefined : was.script?.command;
  return {
    commandedAtMs: was.script?.commandedAtMs ?? 0,
    command: { ...standing, switches: { ...standing?.switches, ...switches } },
  };
}

type Releases = Record<string, number>;

function setHeld(draft: ControlState, releasesAtMs: Releases): void {
  draft.releasesAtMs = releasesAtMs;
  const held = Object.keys(releasesAtMs);
  draft.input = draft.scripts ? { ...draft.input, held } : { held };
}

function releasesOf({ releasesAtMs }: ControlState, keeps: (key: string, atMs: number) => boolean): Releases {
  const kept: Releases = {};
  for (const key in releasesAtMs) {
    const atMs = releasesAtMs[key] as number;
    if (keeps(key, atMs)) kept[key] = atMs;
  }
  return kept;
}

/** Lets go of each key whose time is up. */
export function releaseKeys(draft: ControlState, nowMs: number): void {
  if (Object.keys(draft.releasesAtMs).length === 0) return;
  const stillHeld = releasesOf(draft, (_, atMs) => nowMs < atMs);
  setHeld(draft, stillHeld);
}

/** Whether one of `keys` takes this key's control the other way. */
function opposed({ controls }: Vehicle, key: string, keys: string[]): boolean {
  const struck = (side: string[]): boolean => side.some((each) => keys.includes(each));
  return controls.some(
    ({ keys: { increase, decrease } }) =>
      (increase.includes(key) && struck(decrease)) || (decrease.includes(key) && struck(increase)),
  );
}

function press(
  vehicle: Vehicle,
  draft: ControlState,
  keys: string[],
  command: Command | undefined,
  nowMs: number,
): void {
  // A keyboard repeats only the last key struck, so a key that comes back after another was struck anew.
  const repeated = keys.filter((key) => key in draft.releasesAtMs && draft.lastKeys.includes(key));
  const atMs = nowMs + (repeated.length === keys.length ? NEXT_REPEAT_MS : FIRST_REPEAT_MS);
  const releasesAtMs = releasesOf(draft, (key) => !keys.includes(key) && !opposed(vehicle, key, keys));
  for (const key of keys) releasesAtMs[key] = atMs;
  setHeld(draft, releasesAtMs);
  draft.lastKeys = keys;
  const pressed = (key: string): { presses: number; repeats: number } => ({
    presses: Number(keys.includes(key) && !repeated.includes(key)),
    repeats: Number(repeated.includes(key)),
  });
  moveControls(vehicle, draft, pressed, command ? { ...command, held: draft.input.held } : draft.input);
}
