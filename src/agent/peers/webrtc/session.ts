/** One WebRTC peer connection, from its offer to its end. */
import { type DataChannel, PeerConnection } from 'node-datachannel';
import { isLoopback } from '../../../config/address.ts';
import { COMPACT } from '../../../protocol/compact.ts';
import { LIMITS } from '../../../protocol/limits.ts';
import { type AgentMessage, FRAME_CHANNEL, PLAIN_CHANNEL, type Role } from '../../../protocol/messages.ts';
import { RateLimit } from '../../../protocol/rate-limit.ts';
import { nowMs } from '../../../system/clock.ts';
import { messageOf } from '../../../system/errors.ts';
import type { AgentContext } from '../../context.ts';
import type { Media } from '../../video/media.ts';
import { FramePeer } from '../frame-peer.ts';
import type { PeerLink } from '../peer.ts';
import { connectionConfig } from './ice.ts';
import { sendCheck } from './ice-check.ts';
import type { Route } from './routes.ts';
import { keepCandidates } from './sdp.ts';

/** An unreachable STUN or TURN server must not hold up the answer. */
const GATHER_MS = 2000;
const SILENCE = { fromMs: 400, untilMs: 10_000, checkEveryMs: 400 };
const FLOOD_ENDS_SESSION_MS = 3000;
const MAX_UNSENT_ECHO_BYTES = 256 * 1024;

const NOTICES = {
  too_large: `Messages over ${LIMITS.messageBytes} bytes are dropped.`,
  too_fast: `Messages beyond ${LIMITS.messagesPerSecond} a second are dropped; a flood ends the session.`,
};

export interface SessionHost {
  context: AgentContext;
  media: Media;
  joinPlain(mayPilot: boolean): PeerLink | undefined;
  onEnded(why: string): void;
}

export class GatherError extends Error {}

function send(channel: DataChannel, message: string | Buffer): void {
  try {
    if (typeof message === 'string') channel.sendMessage(message);
    else channel.sendMessageBinary(message);
  } catch {
    // The channel closes on another thread; we hear of it in a moment.
  }
}

export class Session {
  readonly boundTo: string | undefined;
  private readonly connection: PeerConnection;
  private readonly channels = new Map<string, { channel: DataChannel; peer: PeerLink }>();
  private readonly rate = new RateLimit(LIMITS.messagesPerSecond);
  private readonly connectTimer: NodeJS.Timeout;
  private readonly checkTimer: NodeJS.Timeout;
  private readonly offer: string;
  private detachMedia: (() => void) | undefined;
  private noticeAtMs = Number.NEGATIVE_INFINITY;
  private ended = false;

  constructor(
    private readonly host: SessionHost,
    readonly role: Role,
    offer: string,
    route: Route,
  ) {
    const rtc = connectionConfig(host.context.config, host.context.options, offer, route);
    this.offer = keepCandidates(offer, rtc.bindAddress === '127.0.0.1' ? isLoopback : () => true);
    this.boundTo = rtc.bindAddress;
    this.connection = new PeerConnection('flybridge', rtc);
    this.connectTimer = setTimeout(() => this.end('it did not connect in time'), LIMITS.connectMs);
    this.checkTimer = setInterval(() => this.checkIfSilent(), SILENCE.checkEveryMs);
    this.connection.onDataChannel((channel) => this.onChannel(channel));
    this.connection.onStateChange((state) => {
      if (state === 'connected') clearTimeout(this.connectTimer);
      else if (state === 'disconnected' || state === 'failed' || state === 'closed') this.end(state);
    });
  }

  /** Throws if the offer cannot be used, and a `GatherError` if the fault is the board's. */
  async answer(): Promise<string> {
    const { connection, offer } = this;
    if (/^m=(audio|video)/m.test(offer)) await this.attachMedia();
    if (this.ended) throw new Error('the connection ended before it was answered');
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, GATHER_MS);
      connection.onGatheringStateChange((state) => {
        if (state !== 'complete') return;
        clearTimeout(timer);
        resolve();
      });
      this.negotiate();
    });
    const described = this.ended ? undefined : connection.localDescription()?.sdp;
    if (!described) throw new Error('the connection ended before it was answered');
    return described.replace(/^(a=max-message-size:)\d+/m, `$1${LIMITS.messageBytes}`);
  }

  get checksOffer(): boolean {
    return this.offer.includes('a=candidate');
  }

  isPilot(): boolean {
    return [...this.channels.values()].some(({ peer }) => peer.id === this.host.context.loop.state.pilot);
  }

  lagMs(atMs: number): number {
    return this.channels.get(FRAME_CHANNEL)?.peer.lagMs?.(atMs) ?? 0;
  }

  end(why: string): void {
    if (this.ended) return;
    this.ended = true;
    clearTimeout(this.connectTimer);
    clearInterval(this.checkTimer);
    for (const { peer } of this.channels.values()) peer.leave();
    this.detachMedia?.();
    // node-datachannel frees a channel's callbacks only when it is closed from our side.
    for (const { channel } of this.channels.values()) channel.close();
    this.channels.clear();
    this.connection.close();
    this.host.onEnded(why);
  }

  /**
   * libdatachannel answers and gathers by itself within this call, where node-datachannel catches what it
   * throws. From setLocalDescription the same exception would abort the process.
   */
  private negotiate(): void {
    const { connection } = this;
    try {
      connection.setRemoteDescription(this.offer, 'offer');
    } catch (error) {
      // Gathering begins only once the offer has been accepted.
      throw connection.gatheringState() === 'new' ? error : new GatherError(messageOf(error));
    }
    // It goes on to make an offer of its own if one of our tracks has found no section.
    if (connection.localDescription()?.type !== 'answer')
      throw new Error('its media sections cannot be matched');
  }

  private checkIfSilent(): void {
    const lagMs = this.lagMs(nowMs());
    if (lagMs < SILENCE.fromMs || lagMs > SILENCE.untilMs) return;
    try {
      sendCheck(this.connection, this.offer);
    } catch {
      // The connection closes on another thread; we hear of it in a moment.
    }
  }

  private async attachMedia(): Promise<void> {
    const { connection, offer } = this;
    this.detachMedia = await this.host.media.attach({
      connection,
      offer,
      hasEnded: () => this.ended,
      isPilot: () => this.isPilot(),
      rank: () => Number(this.role === 'pilot') + Number(this.isPilot()),
      lagMs: (atMs) => this.lagMs(atMs),
    });
    if (this.ended) this.detachMedia();
  }

  private onChannel(channel: DataChannel): void {
    const label = channel.getLabel();
    const peer = this.ended || this.channels.has(label) ? undefined : this.join(label, channel);
    if (!peer) {
      channel.close();
      return;
    }
    this.channels.set(label, { channel, peer });
    channel.onClosed(() => this.end('the peer closed it'));
    channel.onMessage((data) => {
      const message = data instanceof ArrayBuffer ? Buffer.from(data) : data;
      if (this.ended || !this.admits(message, peer)) return;
      peer.receive(message.toString());
      if (label === PLAIN_CHANNEL && channel.bufferedAmount() < MAX_UNSENT_ECHO_BYTES) send(channel, message);
    });
  }

  private join(label: string, channel: DataChannel): PeerLink | undefined {
    const mayPilot = this.role === 'pilot';
    if (label === PLAIN_CHANNEL) return this.host.joinPlain(mayPilot);
    if (label !== FRAME_CHANNEL) return undefined;
    return new FramePeer(
      this.host.context,
      { mayPilot, compact: channel.getProtocol() === COMPACT },
      (message) => {
        // What would have to queue is stale by the time it leaves.
        if (channel.bufferedAmount() === 0) send(channel, JSON.stringify(message));
      },
    );
  }

  private admits(message: string | Buffer, peer: PeerLink): boolean {
    const { statistics } = this.host.context;
    statistics.countMessage();
    const atMs = nowMs();
    const tooFast = !this.rate.allows(atMs);
    if (!tooFast && Buffer.byteLength(message) <= LIMITS.messageBytes) return true;
    const why = tooFast ? 'too_fast' : 'too_large';
    statistics.reject(why, peer.id);
    const frames = this.channels.get(FRAME_CHANNEL);
    if (frames && atMs - this.noticeAtMs > 1000) {
      this.noticeAtMs = atMs;
      send(frames.channel, JSON.stringify({ type: 'notice', text: NOTICES[why] } satisfies AgentMessage));
    }
    if (tooFast && this.rate.floodMs > FLOOD_ENDS_SESSION_MS) this.end('it kept flooding');
    return false;
  }
}
