/** The ways into the armed state. Each changes a draft that `advance` has just copied. */
import type { Refusal } from '../protocol/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { carriedPositions, type Entry, isArmSwitch } from './carry.ts';
import { engageLevers } from './levers.ts';
import { restUs, targetUs } from './mixer.ts';
import { moveControls, NO_PRESSES, switchLever } from './moves.ts';
import { whyNotAtRest } from './rest.ts';
import { barScripts, isBarred } from './scripts.ts';
import type { ControlState, Peer, PilotInput } from './state.ts';
import { timeoutMs } from './stopping.ts';

const RECOVERY_MS = 200;
/** A longer gap between frames starts the recovery again. */
const RECOVERY_GAP_MS = 100;

export type Verdict = Pick<Peer, 'refused' | 'refusedDetail'>;

export function verdict(refused: Refusal | null, refusedDetail?: string): Verdict {
  return { refused, refusedDetail };
}

/** The controller may have said that it flies, when we had never raised its switch. */
function raiseArmSwitch({ controls }: Vehicle, draft: ControlState): void {
  const switches = controls.filter((control) => isArmSwitch(control) && !control.motor);
  const arm = switches.find(({ name }) => name === 'arm') ?? switches[0];
  draft.positions = draft.positions.map((position, i) =>
    arm && controls[i] === arm && position === 0 ? arm.positionsUs.length - 1 : position,
  );
}

export function enterArmed(vehicle: Vehicle, draft: ControlState, entry: Entry, input: PilotInput): void {
  draft.positions = carriedPositions(vehicle, draft.positions, entry);
  if (entry !== 'recover') draft.seenLevers = {};
  if (entry === 'retake' || entry === 'takeover') {
    engageLevers(vehicle, draft, input);
    if (entry === 'retake') raiseArmSwitch(vehicle, draft);
  } else if (entry !== 'recover') {
    draft.levers = {};
  }
  const reason = entry === 'recover' ? 'link_recovered' : 'pilot';
  Object.assign(draft, { phase: 'armed', reason, detail: null, airborne: false, stopHolds: false });
  const untouched = { ...draft };
  moveControls(vehicle, draft, NO_PRESSES, input);
  // Rate limits start from rest, except where a held servo is elsewhere or an aircraft needs its throttle now.
  draft.exactUs = vehicle.channels.map((channel, i) => {
    if (channel.throttle) return vehicle.aircraft ? targetUs(vehicle, channel, draft) : restUs(channel, {});
    return (channel.safe === 'hold' && draft.widthsUs[i]) || targetUs(vehicle, channel, untouched);
  });
}

export function refusal(
  vehicle: Vehicle,
  draft: ControlState,
  input: PilotInput,
  entry: Entry,
): Verdict | undefined {
  if (vehicle.armingBars.length > 0) return verdict('config', vehicle.armingBars[0]);
  if (Object.keys(draft.faults).length > 0) return verdict('fault');
  if (entry === 'connect' && draft.stopHolds) return verdict('stopped');
  if (draft.airborne && entry !== 'retake') return verdict('in_flight');
  if (input.masked) return verdict('not_at_rest', 'an input is out of view');
  const levers = vehicle.controls.map((control) => switchLever(control, input));
  if (entry === 'retake') {
    const off = vehicle.controls.find(
      (control, i) => isArmSwitch(control) && levers[i] === 0 && draft.positions[i] !== 0,
    );
    return off && verdict('in_flight', `${off.name}: turn the switch on ${off.axis} on first`);
  }
  const why = whyNotAtRest(
    vehicle,
    levers.map((lever) => lever ?? 0),
    input,
  );
  return why === undefined ? undefined : verdict('not_at_rest', why);
}

/** Arms for this peer and makes it the pilot, or says why not. */
export function tryArm(
  vehicle: Vehicle,
  draft: ControlState,
  id: number,
  peer: Peer,
  input: PilotInput,
  asked: Exclude<Entry, 'recover' | 'takeover'>,
): Verdict {
  if (!peer.mayPilot) return verdict('watch_only');
  if (draft.phase !== 'disarmed') return verdict(draft.pilot === id ? null : 'busy');
  if (isBarred(draft, peer)) return verdict('barred');
  // Only a person can judge whether an aircraft that nobody controls is fit to be taken.
  const entry = asked === 'retake' && (!draft.airborne || peer.script) ? 'arm' : asked;
  const refused = refusal(vehicle, draft, input, entry);
  if (refused) return refused;
  draft.pilot = id;
  // A plain peer may yet turn out to be a script itself.
  if (draft.scripts && !peer.plain && !peer.script) barScripts(draft, id);
  // A plain peer never says that a key is let go, so none that came with the arm key may stay held.
  enterArmed(vehicle, draft, entry, peer.plain ? { ...input, held: undefined } : input);
  return verdict(null);
}

/** Counts a fresh message from the pilot towards leaving failsafe. `peer` is as it was before the message. */
export function recover(
  vehicle: Vehicle,
  draft: ControlState,
  peer: Peer,
  input: PilotInput,
  nowMs: number,
): void {
  const longestGapMs = peer.plain ? timeoutMs(vehicle, peer) : RECOVERY_GAP_MS;
  if (draft.recoveringSinceMs === null || nowMs - peer.frameAtMs > longestGapMs)
    draft.recoveringSinceMs = nowMs;
  else if (nowMs - draft.recoveringSinceMs >= RECOVERY_MS) enterArmed(vehicle, draft, 'recover', input);
}
