/** How a program's part differs from a person's. Its commands lapse, and a person's word locks it out. */

import { COMMAND_HOLD_MS } from '../protocol/limits.ts';
import type { Tick } from '../protocol/messages.ts';
import { startsMotors, type Vehicle } from '../protocol/vehicle.ts';
import { leftFlying } from './flight.ts';
import { moveControls, NO_PRESSES, switchLever } from './moves.ts';
import { runningMotor } from './rest.ts';
import type { ControlState, Peer, PilotInput } from './state.ts';

/** The pilot, if it is a script that has the vehicle armed or in failsafe. */
export function drivingScript({ scripts, phase, pilot, peers }: ControlState): Peer | undefined {
  if (scripts === undefined || phase === 'disarmed') return undefined;
  const peer = peers[pilot as number];
  return peer?.script && peer;
}

/** What the page and `/api/status` are told. */
export function scriptsShown(state: ControlState): Tick['scripts'] {
  return state.scripts === 'barred' ? 'barred' : drivingScript(state) && 'driving';
}

/** A script has shown itself. The first one ever is locked out if it would come after a person's word. */
export function noteScript(draft: ControlState, id: number, peer: Peer): void {
  const personDrives =
    draft.phase !== 'disarmed' && draft.pilot !== id && !draft.peers[draft.pilot as number]?.plain;
  draft.scripts ??= personDrives || peer.overruled ? 'barred' : 'allowed';
  // A Stop has kept it from arming as it connected. Only now does the page offer the way back in.
  if (peer.refused === 'stopped' && draft.stopHolds) draft.scripts = 'barred';
}

function setOverruled(draft: ControlState, overruled: (id: number, peer: Peer) => true | undefined): void {
  draft.peers = Object.fromEntries(
    Object.entries(draft.peers).map(([id, peer]) => [
      id,
      peer.plain ? { ...peer, overruled: overruled(Number(id), peer) } : peer,
    ]),
  );
}

/** Peer `by` has stopped the vehicle or armed it. An owner who has never run a script sees nothing of this. */
export function barScripts(draft: ControlState, by: number): void {
  draft.scripts &&= 'barred';
  if (Object.values(draft.peers).some(({ plain }) => plain))
    setOverruled(draft, (id, peer) => (id === by ? peer.overruled : true));
}

export function allowScripts(draft: ControlState): void {
  if (draft.scripts !== 'barred' || draft.phase !== 'disarmed') return;
  draft.scripts = 'allowed';
  draft.stopHolds = false;
  setOverruled(draft, () => undefined);
  for (const [id, peer] of Object.entries(draft.peers)) {
    if (peer.refused === 'barred') draft.peers = { ...draft.peers, [id]: { ...peer, refused: null } };
  }
}

/** A plain peer may be a script that has yet to show itself. */
export function isBarred({ scripts }: ControlState, peer: Peer): boolean {
  return scripts === 'barred' && (peer.script !== undefined || peer.overruled === true);
}

/**
 * A script that has lost the vehicle, or never got it, goes on to its last line. That stop must not take it from a
 * person's hands, nor drop an aircraft that the script is not flying.
 */
export function hasLostItsStop({ aircraft }: Vehicle, state: ControlState, id: number, peer: Peer): boolean {
  const cameToDrive = peer.mayPilot && (peer.plain || Boolean(peer.frame?.arm));
  if (peer.script === undefined || !cameToDrive) return false;
  if (state.scripts === 'barred') return true;
  return aircraft && (state.phase === 'disarmed' ? state.airborne : state.pilot !== id);
}

export function hasLapsed({ script }: Peer, nowMs: number): boolean {
  return script !== undefined && nowMs >= script.commandedAtMs + COMMAND_HOLD_MS;
}

/** What still counts of a command that has lapsed: a lamp needs no watching. */
export function lastingPart({ controls }: Vehicle, { switches = {} }: PilotInput): PilotInput {
  const lasts = ([name]: [string, number]): boolean =>
    controls.some((control) => control.name === name && !startsMotors(control));
  return { switches: Object.fromEntries(Object.entries(switches).filter(lasts)) };
}

/** A radio's switch stays as it is when its axis goes out of view. A script's axis that is left out has expired. */
export function restDroppedSwitches({ controls }: Vehicle, draft: ControlState, next: PilotInput): void {
  controls.forEach((control, i) => {
    const { axis, mode, motor, throttle } = control;
    if (mode !== 'switch' || !(motor || throttle) || !axis || draft.input.axes?.[axis] === undefined) return;
    if (switchLever(control, next) !== undefined) return;
    draft.positions = draft.positions.with(i, 0);
    const { [i]: _forgotten, ...others } = draft.seenLevers;
    draft.seenLevers = others;
  });
}

/** Whether the aircraft that is being driven may be off the ground. */
export function mayBeFlying(vehicle: Vehicle, draft: ControlState): boolean {
  if (!vehicle.aircraft) return false;
  return (
    draft.controllerArmed === true ||
    leftFlying(vehicle, draft.positions) ||
    runningMotor(vehicle, draft.positions, draft.input) !== undefined
  );
}

/** Cutting an aircraft's throttle would drop it, and holding it would fly it away. So a lapse is link loss. */
export function lapsedInFlight(vehicle: Vehicle, draft: ControlState, pilot: Peer, nowMs: number): boolean {
  if (!vehicle.aircraft || !hasLapsed(pilot, nowMs)) return false;
  return draft.phase === 'failsafe' || mayBeFlying(vehicle, draft);
}

/** Otherwise it stays armed, with the sticks centred and every motor at rest, stay-put throttles and switches too. */
export function letGoIfLapsed(vehicle: Vehicle, draft: ControlState, nowMs: number): void {
  const pilot = drivingScript(draft);
  if (!pilot || !hasLapsed(pilot, nowMs) || lapsedInFlight(vehicle, draft, pilot, nowMs)) return;
  draft.releasesAtMs = {};
  moveControls(vehicle, draft, NO_PRESSES, {});
  const { controls } = vehicle;
  draft.positions = controls.map(({ motor, throttle }, i) =>
    motor || throttle ? 0 : (draft.positions[i] as number),
  );
  // The next command to a motor's switch is a new one, even if it is the same as the last.
  draft.seenLevers = Object.fromEntries(
    Object.entries(draft.seenLevers).filter(([i]) => !controls[Number(i)]?.motor),
  );
}
