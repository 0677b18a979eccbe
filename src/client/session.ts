/** One session with the agent: signalling, then frames out and ticks in until it ends. */
import { applyPatch, COMPACT, type CompactFrame, type CompactTick, type Patch } from '../protocol/compact.ts';
import { LIMITS } from '../protocol/limits.ts';
import {
  type AgentMessage,
  FRAME_CHANNEL,
  type PeerMessage,
  type Setup,
  type Tick,
} from '../protocol/messages.ts';
import type { Connection, DataChannel } from './connection.ts';
import { FrameSender } from './frame-sender.ts';
import { negotiate } from './negotiate.ts';
import { whyNoPath } from './no-path.ts';
import { Offline } from './offline.ts';
import type { PilotInput } from './pilot-input.ts';
import type { Signalling } from './signalling.ts';

const CHECK_MS = 20;
const SLOW_START_MS = 2500;
/** With `maxRetransmits: 0`, Chromium skips one lost message a round trip, and stalls under steady loss. */
const CHANNEL = { ordered: false, maxPacketLifeTime: 50, protocol: COMPACT };
const BACKED_UP_BYTES = 1024;

export interface SessionListener {
  /** The first tick has come. Until then the session leaves the pilot's input alone. */
  onLive(id: string): void;
  /** Ticks come in order, and only once the agent has a fresh frame of ours. */
  onMessage(message: AgentMessage): void;
  onRoundTrip(roundTripMs: number, tick: Tick): void;
  /** No tick has come for the link's timeout, so the agent has gone safe. */
  onSilence(): void;
  /** The offer was answered a while ago, and nothing has come over UDP. */
  onSlowStart(): void;
  onEnded(why: Offline): void;
}

/** Whether this client has the vehicle armed, or in failsafe. */
export function isDriving(tick: Tick | undefined): boolean {
  return tick?.pilot === 'you' && tick.state !== 'disarmed';
}

export class Session {
  private readonly channel: DataChannel;
  private readonly frames: FrameSender;
  private readonly timer = setInterval(() => this.check(), CHECK_MS);
  private readonly topicTicks = new Map<string, number>();
  private id: string | undefined;
  private tick: number | undefined;
  private tickFields: Patch = {};
  private heardAtMs = performance.now();
  private silent = false;
  private closed = false;

  /** `connection` is new, with any media added already. */
  constructor(
    private readonly connection: Connection,
    private readonly signalling: Signalling,
    readonly setup: Setup,
    private readonly input: PilotInput,
    private readonly listener: SessionListener,
  ) {
    const channel = connection.createDataChannel(FRAME_CHANNEL, CHANNEL);
    this.channel = channel;
    this.frames = new FrameSender(input, setup.vehicle.link.timeoutMs, {
      isBackedUp: () => channel.bufferedAmount >= BACKED_UP_BYTES,
      send: (frame) => this.send(frame),
    });
    channel.onmessage = ({ data }: { data: string }) =>
      this.onMessage(JSON.parse(data) as AgentMessage | CompactTick);
    channel.onclose = () => this.end(new Offline('The vehicle closed the connection.'));
    negotiate(connection, signalling, setup, (id) => this.onAnswered(id)).catch((error: unknown) =>
      this.end(error instanceof Offline ? error : new Offline(`WebRTC failed: ${error}`)),
    );
  }

  get silentMs(): number {
    return performance.now() - this.heardAtMs;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearInterval(this.timer);
    this.frames.stop();
    this.channel.onmessage = null;
    if (this.tick !== undefined) this.input.detach();
    this.connection.close();
    if (this.id) void this.signalling.end(this.id);
  }

  send(message: PeerMessage | CompactFrame): void {
    if (this.channel.readyState === 'open') this.channel.send(JSON.stringify(message));
  }

  private end(why: Offline): void {
    if (this.closed) return;
    this.close();
    this.listener.onEnded(why);
  }

  private onAnswered(id: string): void {
    this.id = id;
    this.heardAtMs = performance.now();
    if (this.closed) void this.signalling.end(id);
  }

  private check(): void {
    const { silentMs } = this;
    if (this.tick === undefined) {
      if (!this.id) return;
      if (silentMs > SLOW_START_MS) this.listener.onSlowStart();
      if (silentMs < LIMITS.connectMs) return;
      const offer = this.connection.localDescription?.sdp ?? '';
      this.end(new Offline(whyNoPath(this.setup, offer, this.signalling.remote ?? false)));
    } else if (silentMs > this.setup.vehicle.link.timeoutMs && !this.silent) {
      this.silent = true;
      this.input.stops.onSilence();
      this.listener.onSilence();
    }
  }

  private onMessage(message: AgentMessage | CompactTick): void {
    if (Array.isArray(message)) {
      this.onCompactTick(message);
    } else if (message.type === 'tick') {
      if (this.hear(message.tick, message.ack)) this.onTick(message);
    } else if (message.type !== 'telemetry') {
      this.listener.onMessage(message);
    } else if (this.tick !== undefined && message.tick >= (this.topicTicks.get(message.topic) ?? 0)) {
      // The channel is unordered, and an overtaken reading must not replace a newer one.
      this.topicTicks.set(message.topic, message.tick);
      this.listener.onMessage(message);
    }
  }

  private onCompactTick([tick, ack, heldMs, patch]: CompactTick): void {
    this.frames.compact = true;
    if (!this.hear(tick, ack ?? undefined)) return;
    if (patch) this.tickFields = applyPatch(this.tickFields, patch);
    this.onTick({
      ...this.tickFields,
      type: 'tick',
      tick,
      ack: ack ?? undefined,
      held_ms: heldMs ?? undefined,
    } as Tick);
  }

  /** Echoes a tick, unless it was overtaken. */
  private hear(tick: number, ack: number | undefined): boolean {
    if (this.tick === undefined) {
      this.listener.onLive(this.id ?? '');
      this.input.attach((urgent) => this.frames.onChange(urgent));
    } else if (tick < this.tick) {
      return false;
    }
    this.tick = tick;
    this.heardAtMs = performance.now();
    this.silent = false;
    this.frames.onTick(tick, ack);
    return true;
  }

  private onTick(tick: Tick): void {
    if (tick.ack === undefined) return;
    this.input.stops.onAck(tick.ack, isDriving(tick));
    const sentAtMs = this.frames.sentAt(tick.ack);
    if (sentAtMs !== undefined)
      this.listener.onRoundTrip(Math.max(0, this.heardAtMs - sentAtMs - (tick.held_ms ?? 0)), tick);
    this.listener.onMessage(tick);
  }
}
