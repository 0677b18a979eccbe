/** Sends the stream to one viewer, no faster than its link takes it. No clock, and no I/O but `peer.send`. */
import { Bucket } from './bucket.ts';
import { Cursor } from './cursor.ts';
import { History } from './history.ts';
import { type Fragment, Packetizer, type RtpFormat } from './packets.ts';
import { RateController } from './rate.ts';
import type { Feedback } from './rtcp.ts';
import type { Stream } from './stream.ts';

/** IP, UDP and SRTP. */
const OVERHEAD_BYTES = 44;
const BURST_MS = 10;
const RTP_TICKS_PER_MS = 90;
const MAX_RESENDS_WAITING = 128;

export interface ViewerPeer {
  format: RtpFormat;
  /** The first packet's number, below 2¹⁵. */
  firstSequence: number;
  send(packet: Buffer): void;
  /** Who sets the picture's rate: the highest, and of equals the first. */
  rank(): number;
  /** How much later than usual its ticks come back. */
  lagMs(nowMs: number): number;
}

export class Viewer {
  readonly rate = new RateController();
  readonly cursor: Cursor;
  /** The bytes that have gone out with no packet of ours to report on them: copies, and other viewers'. */
  unreportedBytes = 0;
  private readonly bucket = new Bucket(BURST_MS);
  private readonly history: History;
  private readonly packetizer: Packetizer;
  private resends: Buffer[] = [];
  /** What is left of the frame in hand, last first. Not the frame, which would keep every later one in memory. */
  private sending: Fragment[] = [];
  private timestamp = 0;

  constructor(
    stream: Stream,
    readonly peer: ViewerPeer,
  ) {
    this.cursor = new Cursor(stream);
    this.history = new History(peer.firstSequence, peer.format.transportId !== undefined);
    this.packetizer = new Packetizer(peer.format);
  }

  hear(feedback: Exclude<Feedback, { kind: 'keyframe' }>, neededKbps: number, nowMs: number): void {
    if (feedback.kind === 'nack') {
      const packets = feedback.sequences.flatMap((sequence) => this.history.resend(sequence, nowMs) ?? []);
      this.resends = [...this.resends, ...packets].slice(-MAX_RESENDS_WAITING);
      return;
    }
    const deliveries = this.history.match(feedback.first, feedback.arrivalsMs, nowMs);
    if (deliveries.length > 0) this.rate.hear(deliveries, neededKbps, nowMs);
  }

  /** How long until it can send. Infinity if it has nothing to. Asking also lets go of frames that are too old. */
  waitMs(narrow: boolean, mayProbe: boolean, nowMs: number): number {
    const hasFrame = this.cursor.peek(narrow, nowMs) !== undefined || this.sending.length > 0;
    if (!hasFrame && this.resends.length === 0 && !(mayProbe && this.rate.isProbing(nowMs)))
      return Number.POSITIVE_INFINITY;
    return this.history.hasRoom(nowMs) ? this.bucket.waitMs(this.rate.kbps, nowMs) : BURST_MS;
  }

  /** Sends one packet, once `waitMs` has said so. Returns its size on the link. */
  sendOne(narrow: boolean, nowMs: number): number {
    const resend = this.resends.shift();
    const fresh = resend ? undefined : this.nextPacket(narrow, nowMs);
    // A copy loads the link for a probe, and SRTP drops it unread.
    const packet = resend ?? fresh ?? this.history.newest;
    const bytes = (packet?.length ?? 0) + OVERHEAD_BYTES;
    this.bucket.spend(bytes);
    this.unreportedBytes += bytes;
    if (fresh) {
      this.history.add(fresh, this.unreportedBytes, nowMs);
      this.unreportedBytes = 0;
    }
    if (packet) this.peer.send(packet);
    return bytes;
  }

  private nextPacket(narrow: boolean, nowMs: number): Buffer | undefined {
    const frame = this.sending.length === 0 && this.cursor.peek(narrow, nowMs);
    if (frame) {
      this.cursor.take(frame);
      this.sending = frame.fragments.toReversed();
      // The clock of the ticks, so that the page can tell a picture's age. It must rise, also in a replay.
      this.timestamp = Math.max(this.timestamp + 9, Math.round(frame.atMs * RTP_TICKS_PER_MS));
    }
    const fragment = this.sending.pop();
    return (
      fragment &&
      this.packetizer.packet(fragment, this.history.next, this.timestamp, this.sending.length === 0)
    );
  }
}
