/** One session with the agent: signalling, then frames out and ticks in until it ends. */
import { LIMITS } from '../protocol/limits.ts';
import {
  type AgentMessage,
  FRAME_CHANNEL,
  type PeerMessage,
  type Setup,
  type Tick,
} from '../protocol/messages.ts';
import type { Connection, DataChannel } from './connection.ts';
import { Offline } from './offline.ts';
import type { PilotInput } from './pilot-input.ts';
import type { Signalling } from './signalling.ts';

const FRAME_MS = 10;
const GATHER_MS = 2000;
const SLOW_START_MS = 2500;
/** A link that has been silent this much longer than the agent waits is made anew. */
const GIVE_UP_MARGIN_MS = 2000;
const SENT_TIMES = 256;

export interface SessionListener {
  /** With what `Signalling.end` needs to end this session. */
  onAnswered(id: string): void;
  /** Ticks come in order, and only once the agent has a fresh frame of ours. */
  onMessage(message: AgentMessage): void;
  onRoundTrip(roundTripMs: number, tick: Tick): void;
  /** No tick has come for the link's timeout, so the agent has gone safe. */
  onSilence(): void;
  /** The offer was answered a while ago, and nothing has come over UDP. */
  onSlowStart(): void;
}

/** Whether this client has the vehicle armed, or in failsafe. */
export function isDriving(tick: Tick | undefined): boolean {
  return tick?.pilot === 'you' && tick.state !== 'disarmed';
}

export class Session {
  private readonly channel: DataChannel;
  private readonly sentAtMs = new Float64Array(SENT_TIMES);
  private readonly timer = setInterval(() => this.onTimer(), FRAME_MS);
  private readonly topicTicks = new Map<string, number>();
  private id: string | undefined;
  private seq = 0;
  private tick: number | undefined;
  private frameAtMs = 0;
  private heardAtMs = performance.now();
  private silent = false;
  private finish: (why: Offline) => void = () => {};

  /** `connection` is new, with any media added already. */
  constructor(
    private readonly connection: Connection,
    private readonly signalling: Signalling,
    private readonly setup: Setup,
    private readonly input: PilotInput,
    private readonly listener: SessionListener,
  ) {
    this.channel = connection.createDataChannel(FRAME_CHANNEL, { ordered: false, maxRetransmits: 0 });
    this.channel.onmessage = ({ data }: { data: string }) => this.onMessage(JSON.parse(data) as AgentMessage);
    this.channel.onclose = () => this.finish(new Offline('The agent closed the connection.'));
  }

  /** Resolves when the session is over, with the reason. */
  async run(): Promise<Offline> {
    const why = await new Promise<Offline>((resolve) => {
      this.finish = resolve;
      this.signal().catch((error: unknown) =>
        resolve(error instanceof Offline ? error : new Offline(`WebRTC failed: ${error}`)),
      );
    });
    this.close();
    return why;
  }

  close(): void {
    clearInterval(this.timer);
    this.channel.onmessage = null;
    this.input.stops.onClose();
    this.connection.close();
    if (this.id) void this.signalling.end(this.id);
    this.id = undefined;
    this.finish(new Offline('The page was left.'));
  }

  send(message: PeerMessage): void {
    if (this.channel.readyState === 'open') this.channel.send(JSON.stringify(message));
  }

  private async signal(): Promise<void> {
    const { connection } = this;
    await connection.setLocalDescription();
    // On a LAN the agent's candidates are enough. Ours matter only with STUN or TURN.
    if (this.setup.ice_servers.length > 0) await this.gathered();
    const { answer, id } = await this.signalling.offer(connection.localDescription?.sdp ?? '');
    this.id = id;
    this.listener.onAnswered(id);
    this.heardAtMs = performance.now();
    await connection.setRemoteDescription({ type: 'answer', sdp: answer });
  }

  private gathered(): Promise<void> {
    return new Promise((resolve) => {
      setTimeout(resolve, GATHER_MS);
      this.connection.addEventListener('icegatheringstatechange', () => {
        if (this.connection.iceGatheringState === 'complete') resolve();
      });
    });
  }

  private sendFrame(): void {
    if (this.tick === undefined) return;
    this.frameAtMs = performance.now();
    this.sentAtMs[++this.seq % SENT_TIMES] = this.frameAtMs;
    this.send({ type: 'frame', seq: this.seq, tick: this.tick, ...this.input.forFrame(this.seq) });
  }

  private onTimer(): void {
    // Frames that had to queue would arrive too late to count, and hold up those behind them.
    if (this.channel.bufferedAmount < 1024) this.sendFrame();
    const silentMs = performance.now() - this.heardAtMs;
    const { timeoutMs, disarmMs } = this.setup.vehicle.link;
    if (this.tick === undefined) {
      if (!this.id) return;
      if (silentMs > SLOW_START_MS) this.listener.onSlowStart();
      if (silentMs < LIMITS.connectMs) return;
      this.finish(
        new Offline(
          'The agent answers, but UDP is blocked on the way. Check firewalls, or set up a TURN server.',
        ),
      );
    } else if (silentMs > disarmMs + GIVE_UP_MARGIN_MS) {
      this.finish(new Offline('The link was lost.'));
    } else if (silentMs > timeoutMs && !this.silent) {
      this.silent = true;
      this.input.stops.onSilence();
      this.listener.onSilence();
    }
  }

  private onMessage(message: AgentMessage): void {
    if (message.type === 'tick') {
      this.onTick(message);
      return;
    }
    if (message.type === 'telemetry') {
      // The channel is unordered, and an overtaken reading must not replace a newer one.
      if (message.tick < (this.topicTicks.get(message.topic) ?? 0)) return;
      this.topicTicks.set(message.topic, message.tick);
    }
    this.listener.onMessage(message);
  }

  private onTick(tick: Tick): void {
    if (this.tick === undefined) {
      this.input.resetCounts();
      this.input.onChange = () => this.sendFrame();
    } else if (tick.tick < this.tick) {
      return;
    }
    this.tick = tick.tick;
    this.heardAtMs = performance.now();
    this.silent = false;
    // A hidden tab's timers run once a second, but its messages still come.
    if (this.heardAtMs - this.frameAtMs > 5 * FRAME_MS) this.sendFrame();
    if (tick.ack === undefined) return;
    this.input.stops.onAck(tick.ack, isDriving(tick));
    if (this.seq - tick.ack < SENT_TIMES) {
      const sentAtMs = this.sentAtMs[tick.ack % SENT_TIMES] ?? 0;
      this.listener.onRoundTrip(Math.max(0, this.heardAtMs - sentAtMs - (tick.held_ms ?? 0)), tick);
    }
    this.listener.onMessage(tick);
  }
}
