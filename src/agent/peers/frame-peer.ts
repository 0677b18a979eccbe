/** A peer on our own channel: state frames come in, ticks and telemetry go out. */

import { pictureIsOld } from '../../control/picture.ts';
import { scriptsShown } from '../../control/scripts.ts';
import type { ControlState } from '../../control/state.ts';
import type { CompactTick } from '../../protocol/compact.ts';
import type { AgentMessage, Frame, TelemetryMessage, Tick } from '../../protocol/messages.ts';
import type { Telemetry } from '../../protocol/telemetry.ts';
import { nowMs } from '../../system/clock.ts';
import type { AgentContext } from '../context.ts';
import { CompactTicks, QUIET_FROM_LAG_MS } from './compact-ticks.ts';
import { Lag } from './lag.ts';
import { parseCompactFrame, parsePeerMessage } from './parse.ts';
import { mayStop, type PeerLink } from './peer.ts';

const TELEMETRY_MIN_MS = 100;
/** The channel loses messages, so an unchanged topic is repeated. */
const TELEMETRY_REPEAT_MS = 1000;

export class FramePeer implements PeerLink {
  readonly id: number;
  private lastTick = -1;
  private ack: number | undefined;
  private frame: Frame | undefined;
  private readonly lag = new Lag();
  private readonly compact: CompactTicks | undefined;
  private readonly told = new Map<string, { data: unknown; atMs: number }>();
  private readonly unlisten: () => void;

  constructor(
    private readonly context: AgentContext,
    { mayPilot, compact }: { mayPilot: boolean; compact: boolean },
    private readonly send: (message: AgentMessage | CompactTick) => void,
  ) {
    const { loop } = context;
    this.compact = compact ? new CompactTicks() : undefined;
    this.id = loop.join({ plain: false, mayPilot, mayStop: mayStop(context.config, mayPilot) });
    this.unlisten = loop.listen((state, before, event) => {
      const urgent = state.phase !== before.phase;
      if (event.type === 'tick' || urgent) this.sendTick(state, urgent);
      if (event.type === 'tick' && !(compact && this.lagMs(state.atMs) > QUIET_FROM_LAG_MS))
        this.sendTelemetry(state.atMs);
    });
    this.sendTick(loop.state, true);
  }

  lagMs(nowMs: number): number {
    return this.compact ? this.lag.ms(nowMs) : this.lag.lastMs(nowMs);
  }

  receive(text: string): void {
    const { loop, statistics } = this.context;
    const isCompact = this.compact !== undefined && text.startsWith('[');
    const message = isCompact ? parseCompactFrame(text, this.frame) : parsePeerMessage(text);
    if (!message) statistics.reject('junk', this.id, text);
    else if (message.type === 'frame') this.onFrame(message);
    else if (message.type === 'power')
      loop.dispatch({ type: 'power', peer: this.id, share: message.percent / 100 });
    else loop.dispatch({ type: 'trim', peer: this.id, channel: message.channel, us: message.us });
  }

  leave(): void {
    this.unlisten();
    this.context.loop.dispatch({ type: 'leave', peer: this.id });
  }

  private onFrame(frame: Frame): void {
    const { loop } = this.context;
    if (frame.seq > (this.frame?.seq ?? -1)) this.frame = frame;
    // A tick that we never sent is no proof that the peer hears us, so its frame counts as late.
    if (frame.tick > this.lastTick) frame.tick = Number.MIN_SAFE_INTEGER;
    this.lag.hear(frame.tick, nowMs());
    this.compact?.hear(frame.tick);
    loop.dispatch({ type: 'frame', peer: this.id, frame });
    if (loop.state.peers[this.id]?.frameAtMs === loop.state.atMs) this.ack = frame.seq;
  }

  private sendTick(state: ControlState, urgent: boolean): void {
    const peer = state.peers[this.id];
    if (!peer) return;
    const { vehicle, appliedUs } = this.context.loop;
    const tick: Tick = {
      type: 'tick',
      tick: Math.floor(state.atMs),
      ack: this.ack,
      held_ms: this.ack === undefined ? undefined : Math.round((state.atMs - peer.frameAtMs) * 10) / 10,
      lost: peer.lost,
      state: state.phase,
      reason: state.reason,
      detail: state.detail ?? undefined,
      pilot: this.pilot(state),
      scripts: scriptsShown(state),
      refused: peer.refused ?? undefined,
      refused_detail: peer.refusedDetail,
      airborne: state.airborne || undefined,
      picture_old: pictureIsOld(vehicle, state) || undefined,
      widths: appliedUs,
    };
    const message = this.compact ? this.compact.encode(tick, this.lagMs(state.atMs), urgent) : tick;
    if (!message) return;
    this.lastTick = tick.tick;
    this.send(message);
  }

  private pilot({ pilot, peers }: ControlState): Tick['pilot'] {
    if (pilot === null) return 'nobody';
    if (pilot === this.id) return 'you';
    return peers[pilot]?.plain ? 'uv4l' : 'other';
  }

  /** One topic a tick at most, the one sent longest ago first, so that telemetry never delays the ticks. */
  private sendTelemetry(nowMs: number): void {
    let due: { topic: keyof Telemetry; data: unknown; ageMs: number } | undefined;
    const { topics } = this.context.telemetry;
    for (const topic in topics) {
      const data = topics[topic as keyof Telemetry];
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
