/**
 * Copies that a step may change. They name each field, since Node 20 takes a slow path to spread an object that was
 * itself made by a spread. The types see to it that none is left out.
 */
import type { ControlState, Peer } from './state.ts';

type Whole<Type> = Type & Record<keyof Type, unknown>;

export function draftOf(state: ControlState, atMs: number): Whole<ControlState> {
  return {
    phase: state.phase,
    reason: state.reason,
    detail: state.detail,
    peers: state.peers,
    pilot: state.pilot,
    live: state.live,
    faults: state.faults,
    input: state.input,
    releasesAtMs: state.releasesAtMs,
    lastKeys: state.lastKeys,
    positions: state.positions,
    seenLevers: state.seenLevers,
    levers: state.levers,
    parkedAt: state.parkedAt,
    detents: state.detents,
    failsafeSinceMs: state.failsafeSinceMs,
    recoveringSinceMs: state.recoveringSinceMs,
    stopHolds: state.stopHolds,
    scripts: state.scripts,
    kills: state.kills,
    airborne: state.airborne,
    controllerArmed: state.controllerArmed,
    trimsUs: state.trimsUs,
    travel: state.travel,
    power: state.power,
    backSinceMs: state.backSinceMs,
    exactUs: state.exactUs,
    widthsUs: state.widthsUs,
    atMs,
  };
}

export function draftOfPeer(peer: Peer): Whole<Peer> {
  return {
    plain: peer.plain,
    mayPilot: peer.mayPilot,
    mayStop: peer.mayStop,
    heardAtMs: peer.heardAtMs,
    frame: peer.frame,
    frameAtMs: peer.frameAtMs,
    seq: peer.seq,
    stops: peer.stops,
    armKeyAtMs: peer.armKeyAtMs,
    refused: peer.refused,
    refusedDetail: peer.refusedDetail,
    lost: peer.lost,
    late: peer.late,
    script: peer.script,
    overruled: peer.overruled,
  };
}
