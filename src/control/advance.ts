/** The only way to a pulse: state, an event and the time go in, and the next state comes out. */
import { LIMITS } from '../protocol/limits.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { tryArm } from './arming.ts';
import { steersByMotors } from './balance.ts';
import { drift } from './controls.ts';
import { stopAtRest } from './detent.ts';
import { draftOf } from './draft.ts';
import { withReverseSequence } from './esc-reverse.ts';
import { onController } from './flight.ts';
import { onFrame } from './frames.ts';
import { clamp, limitWidthUs, safeWidthsUs } from './limits.ts';
import { rateLimitedUs, restUs, targetUs } from './mixer.ts';
import { closeThrottles, pictureIsOld } from './picture.ts';
import { onCommand, onKeys, refusesPlainPeers, releaseKeys } from './plain.ts';
import { allowedPower } from './power.ts';
import { letGoIfLapsed } from './scripts.ts';
import type { ControlEvent, ControlState, FaultReason, Peer } from './state.ts';
import { checkDeadlines, disarm } from './stopping.ts';

type EventOf<Type extends ControlEvent['type']> = Extract<ControlEvent, { type: Type }>;

export function advance(
  vehicle: Vehicle,
  state: ControlState,
  event: ControlEvent,
  nowMs: number,
): ControlState {
  const draft = draftOf(state, nowMs);
  // Time passes first, so that a deadline holds even if no tick came to enforce it.
  checkDeadlines(vehicle, draft, nowMs);
  const elapsedMs = draft.phase === 'armed' ? Math.max(0, nowMs - state.atMs) : 0;
  draft.positions = drift(vehicle, draft.positions, draft.input, elapsedMs);
  releaseKeys(draft, nowMs);
  letGoIfLapsed(vehicle, draft, nowMs);

  apply(vehicle, draft, event, nowMs);
  stopAtRest(vehicle, draft, state.positions);
  setWidths(vehicle, draft, elapsedMs);
  return draft;
}

function apply(vehicle: Vehicle, draft: ControlState, event: ControlEvent, nowMs: number): void {
  const peer = 'peer' in event ? draft.peers[event.peer] : undefined;
  switch (event.type) {
    case 'tick':
      break;
    case 'join':
      if (!peer) setPeer(draft, event.peer, join(vehicle, draft, event, nowMs));
      break;
    case 'leave':
      leave(vehicle, draft, event.peer);
      break;
    case 'frame':
      if (peer?.plain === false)
        setPeer(draft, event.peer, onFrame(vehicle, draft, event.peer, peer, event.frame, nowMs));
      break;
    case 'keys':
      if (peer?.plain && event.command)
        setPeer(draft, event.peer, onCommand(vehicle, draft, event.peer, peer, event.command, nowMs));
      else if (peer?.plain)
        setPeer(draft, event.peer, onKeys(vehicle, draft, event.peer, peer, event.keys, nowMs));
      break;
    case 'trim':
      trim(vehicle, draft, event);
      break;
    case 'power':
      if (mayAdjust(draft, event.peer)) draft.power = allowedPower(vehicle, event.share);
      break;
    case 'disarm':
      disarm(vehicle, draft, event.reason, event.reason === 'driver' ? draft.faults.driver : null);
      break;
    case 'fault':
      fault(vehicle, draft, event);
      break;
    case 'controller':
      onController(vehicle, draft, event.armed);
      break;
    case 'derate':
      draft.travel = event.travel;
      break;
  }
}

function setPeer(draft: ControlState, id: number, peer: Peer): void {
  const peers = { ...draft.peers };
  peers[id] = peer;
  draft.peers = peers;
}

function join(vehicle: Vehicle, draft: ControlState, event: EventOf<'join'>, nowMs: number): Peer {
  const peer: Peer = {
    plain: event.plain,
    mayPilot: event.mayPilot && !(event.plain && refusesPlainPeers(vehicle)),
    mayStop: event.mayStop ?? true,
    heardAtMs: event.plain ? nowMs : null,
    frame: null,
    frameAtMs: nowMs,
    seq: null,
    stops: 0,
    armKeyAtMs: null,
    refused: null,
    lost: 0,
    late: 0,
  };
  if (peer.plain && draft.scripts === 'barred') peer.overruled = true;
  if (peer.mayPilot) {
    draft.live = true;
    draft.pilot ??= event.peer;
  }
  return peer.plain ? { ...peer, ...tryArm(vehicle, draft, event.peer, peer, {}, 'connect') } : peer;
}

function leave(vehicle: Vehicle, draft: ControlState, id: number): void {
  const { [id]: _gone, ...others } = draft.peers;
  draft.peers = others;
  if (draft.pilot !== id) return;
  draft.pilot = null;
  if (draft.phase !== 'disarmed') disarm(vehicle, draft, 'closed');
}

function mayAdjust({ pilot, peers, phase }: ControlState, peer: number): boolean | undefined {
  const isFree = pilot === null || (phase === 'disarmed' && peers[pilot]?.script !== undefined);
  return isFree ? peers[peer]?.mayPilot : pilot === peer;
}

function trim(vehicle: Vehicle, draft: ControlState, event: EventOf<'trim'>): void {
  const channel = vehicle.channels.find(({ name }) => name === event.channel);
  if (!mayAdjust(draft, event.peer) || !(channel?.trimmable || steersByMotors(vehicle, event.channel)))
    return;
  const us = clamp(Math.round(event.us), -LIMITS.trimUs, LIMITS.trimUs);
  if (draft.trimsUs[event.channel] !== us) draft.trimsUs = { ...draft.trimsUs, [event.channel]: us };
}

function fault(vehicle: Vehicle, draft: ControlState, { reason, detail }: EventOf<'fault'>): void {
  const { [reason]: cleared, ...others } = draft.faults;
  if (detail === null && cleared === undefined) return;
  draft.faults = detail === null ? others : { ...others, [reason]: detail };
  const standing = Object.entries(draft.faults).at(-1);
  if (standing) {
    disarm(vehicle, draft, standing[0] as FaultReason, standing[1]);
    return;
  }
  // A device that recovers at once, as after a brown-out, would leave the pilot nothing to read.
  draft.detail = reason === 'driver' && draft.reason === 'driver' ? `Now cleared: ${cleared}` : null;
  for (const [id, peer] of Object.entries(draft.peers)) {
    if (peer.refused === 'fault') setPeer(draft, Number(id), { ...peer, refused: null });
  }
}

function setWidths(vehicle: Vehicle, draft: ControlState, elapsedMs: number): void {
  const { channels } = vehicle;
  if (draft.phase !== 'armed') {
    draft.backSinceMs &&= undefined;
    if (draft.live) draft.widthsUs = safeWidthsUs(channels, draft.widthsUs);
    return;
  }
  const blind = pictureIsOld(vehicle, draft);
  if (blind) closeThrottles(vehicle, draft);
  draft.exactUs = channels.map((channel, i) =>
    rateLimitedUs(
      channel,
      draft.exactUs[i] ?? channel.centerUs,
      withReverseSequence(
        vehicle,
        channel,
        draft,
        blind && channel.throttle ? restUs(channel, {}) : targetUs(vehicle, channel, draft),
      ),
      elapsedMs,
    ),
  );
  draft.widthsUs = channels.map((channel, i) =>
    limitWidthUs(channel, draft.exactUs[i], draft.widthsUs[i] ?? 0),
  );
}
