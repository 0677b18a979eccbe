/** A peer on our own channel: state frames come in, ticks and telemetry go out. */

import type { ControlState } from '../../control/state.ts';
import type { AgentMessage, TelemetryMessage, Tick } from '../../protocol/messages.ts';
import type { Telemetry } from '../../protocol/telemetry.ts';
import type { AgentContext } from '../context.ts';
import { parsePeerMessage } from './parse.ts';
import { mayStop, type PeerLink } from './peer.ts';

const TELEMETRY_MIN_MS = 100;
/** The channel loses messages, so an unchanged topic is repeated. */
const TELEMETRY_REPEAT_MS = 1000;

export class FramePeer implements PeerLink {
  readonly id: number;
  private lastTick = -1;
  private ack: number | undefined;
  private readonly told = new Map<string, { data: unknown; atMs: number }>();
  private readonly unlisten: () => void;

  constructor(
    private readonly context: AgentContext,
    mayPilot: boolean,
    private readonly send: (message: AgentMessage) => void,
  ) {
    const { loop } = context;
    this.id = loop.join({ plain: false, mayPilot, mayStop: mayStop(context.config, mayPilot) });
    this.unlisten = loop.listen((state, before, event) => {
      if (event.type === 'tick' || state.phase !== before.phase) this.sendTick(state);
      if (event.type === 'tick') this.sendTelemetry(state.atMs);
    });
    this.sendTick(loop.state);
  }

  receive(text: string): void {
    const { loop, statistics } = this.context;
    const message = parsePeerMessage(text);
    if (!message) {
      statistics.reject('junk', this.id, text);
    } else if (message.type === 'trim') {
      loop.dispatch({ type: 'trim', peer: this.id, channel: message.channel, us: message.us });
    } else {
      // A tick that we never sent is no proof that the peer hears us, so its frame counts as late.
      if (message.tick > this.lastTick) message.tick = Number.MIN_SAFE_INTEGER;
      loop.dispatch({ type: 'frame', peer: this.id, frame: message });
      if (loop.state.peers[this.id]?.frameAtMs === loop.state.atMs) this.ack = message.seq;
    }
  }

  leave(): void {
    this.unlisten();
    this.context.loop.dispatch({ type: 'leave', peer: this.id });
  }

  private sendTick(state: ControlState): void {
    const peer = state.peers[this.id];
    if (!peer) return;
    this.lastTick = Math.floor(state.atMs);
    this.send({
      type: 'tick',
      tick: this.lastTick,
      ack: this.ack,
      held_ms: this.ack === undefined ? undefined : Math.round((state.atMs - peer.frameAtMs) * 10) / 10,
      lost: peer.lost,
      state: state.phase,
      reason: state.reason,
      detail: state.detail ?? undefined,
      pilot: this.pilot(state),
      refused: peer.refused ?? undefined,
      refused_detail: peer.refusedDetail,
      airborne: state.airborne || undefined,
      widths: this.context.loop.appliedUs,
    });
  }

  private pilot({ pilot, peers }: ControlState): Tick['pilot'] {
    if (pilot === null) return 'nobody';
    if (pilot === this.id) return 'you';
    return peers[pilot]?.plain ? 'uv4l' : 'other';
  }

  /** One topic a tick at most, the one sent longest ago first, so that telemetry never delays the ticks. */
  private sendTelemetry(nowMs: number): void {
    let due: { topic: keyof Telemetry; data: unknown; ageMs: number } | undefined;
    for (const [topic, data] of Object.entries(this.context.telemetry.topics)) {
      const told = this.told.get(topic);
      const ageMs = nowMs - (told?.atMs ?? 0);
      const waitMs = told?.data === data ? TELEMETRY_REPEAT_MS : TELEMETRY_MIN_MS;
      if (ageMs >= waitMs && ageMs > (due?.ageMs ?? 0))
        due = { topic: topic as keyof Telemetry, data, ageMs };
    }
    if (!due) return;
    this.told.set(due.topic, { data: due.data, atMs: nowMs });
    this.send({
      type: 'telemetry',
      topic: due.topic,
      tick: this.lastTick,
      data: due.data,
    } as TelemetryMessage);
  }
}
