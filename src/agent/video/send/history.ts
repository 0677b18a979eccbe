/** The packets lately sent to one viewer: to send again, and to match with its reports. No I/O and no clock. */
import type { Delivery } from './rate.ts';

const KEPT = 1024;
/** Over a second at the default bit rate. Only these keep their bytes. */
const KEPT_WHOLE = 256;
const RESEND = { withinMs: 1000, everyMs: 40, times: 5 };
/** What may be on its way with no report yet. This, not the rate, limits the harm of a wrong guess about the link. */
const WINDOW = { firstBytes: 24_000, leastBytes: 64_000, shareOfASecond: 0.7, trickleMs: 200 };
/** A viewer that has not reported by now never will. */
const SILENT_VIEWER_MS = 2000;

interface Sent {
  packet: Buffer | undefined;
  atMs: number;
  /** As for a `Delivery`. */
  bytes: number;
  /** The viewer's own bytes, up to and with this packet. */
  total: number;
  resends: number;
  resentAtMs: number;
}

export class History {
  /** The next packet's number. It does not wrap. */
  next: number;
  private readonly sent: (Sent | undefined)[] = new Array(KEPT);
  private reported: number;
  private total = 0;
  private reportedTotal = 0;
  private firstAtMs: number | undefined;
  private second = { sinceMs: 0, total: 0, lastBytes: 0 };

  constructor(
    first: number,
    private readonly getsReports: boolean,
  ) {
    this.next = first;
    this.reported = first - 1;
  }

  get newest(): Buffer | undefined {
    return this.at(this.next - 1)?.packet;
  }

  add(packet: Buffer, bytes: number, nowMs: number): void {
    const old = this.at(this.next - KEPT_WHOLE);
    if (old) old.packet = undefined;
    this.firstAtMs ??= nowMs;
    this.total += packet.length;
    this.sent[this.next++ % KEPT] = {
      packet,
      atMs: nowMs,
      bytes,
      total: this.total,
      resends: 0,
      resentAtMs: 0,
    };
  }

  /** A full window still lets a packet out now and then, since the last report may have been lost. */
  hasRoom(nowMs: number): boolean {
    const heard = this.reportedTotal > 0;
    if (!this.getsReports || (!heard && nowMs - (this.firstAtMs ?? nowMs) > SILENT_VIEWER_MS)) return true;
    const { total, lastBytes } = this.second;
    const lately = Math.max(lastBytes, this.reportedTotal - total);
    const windowBytes = heard
      ? Math.max(WINDOW.leastBytes, lately * WINDOW.shareOfASecond)
      : WINDOW.firstBytes;
    return (
      this.total - this.reportedTotal < windowBytes ||
      nowMs - (this.at(this.next - 1)?.atMs ?? 0) >= WINDOW.trickleMs
    );
  }

  /** The packet, if sending it again can still help. The very same bytes, as SRTP requires. */
  resend(sequence: number, nowMs: number): Buffer | undefined {
    const sent = this.at(this.unwrap(sequence));
    if (!sent || nowMs - sent.atMs > RESEND.withinMs) return undefined;
    if (sent.resends >= RESEND.times || nowMs - sent.resentAtMs < RESEND.everyMs) return undefined;
    sent.resends++;
    sent.resentAtMs = nowMs;
    return sent.packet;
  }

  /** Each packet counts once, in the first report that covers it. */
  match(first: number, arrivalsMs: readonly (number | null)[], nowMs: number): Delivery[] {
    const start = this.unwrap(first);
    const deliveries = arrivalsMs.flatMap((arrivalMs, i): Delivery[] => {
      const sent = start + i > this.reported ? this.at(start + i) : undefined;
      if (!sent) return [];
      this.reported = start + i;
      this.reportedTotal = sent.total;
      // One that was asked for again was lost, whenever its copy came.
      return [{ sentAtMs: sent.atMs, arrivedAtMs: sent.resends > 0 ? null : arrivalMs, bytes: sent.bytes }];
    });
    if (nowMs - this.second.sinceMs >= 1000)
      this.second = {
        sinceMs: nowMs,
        total: this.reportedTotal,
        lastBytes: this.reportedTotal - this.second.total,
      };
    return deliveries;
  }

  private unwrap(sequence: number): number {
    return this.next - 1 - ((this.next - 1 - sequence) & 0xffff);
  }

  private at(n: number): Sent | undefined {
    return n < this.next && n >= this.next - KEPT ? this.sent[n % KEPT] : undefined;
  }
}
