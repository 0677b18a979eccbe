/**
 * How much video a link carries without a queue, from when each packet left and arrived. No I/O and no clock.
 * A late tick never feeds it: a busy page makes ticks late too, and would pin the rate down on a wide link.
 */
import { WindowMinimum } from '../../../system/window-minimum.ts';

export interface Delivery {
  sentAtMs: number;
  /** On the viewer's clock. null if it was lost. */
  arrivedAtMs: number | null;
  /** All that we put on the link with this packet, since the one before. */
  bytes: number;
}

/** On a wide link frames leave at this rate, which adds a few milliseconds. */
const OPEN_KBPS = 20_000;
const LOWEST_KBPS = 190;
/** Left for ticks and telemetry. */
const CONTROL_KBPS = 50;
const USABLE_SHARE = 0.85;
const QUEUE_MS = { empty: 15, calm: 35, full: 70 };
/** Over how long an arrival rate is measured. */
const SPAN_MS = { least: 60, most: 400 };
const LOSS = { packets: 50, share: 0.2 };
const GROWTH_PER_S = { probing: 0.6, spare: 0.25 };
/** A probe that found the limit is not repeated soon, since each one queues the controls for a moment. */
const PROBE_AFTER_MS = { surprise: 1000, probe: 3500 };
/** A queue takes this long to show that a probe has gone too far. */
const PROOF_MS = 700;

type Arrival = Delivery & { arrivedAtMs: number };

export class RateController {
  /** What may be sent. */
  kbps = OPEN_KBPS;
  /** What the link is known to carry. It lags `kbps` during a probe. */
  provenKbps = OPEN_KBPS;
  private readonly emptyDelayMs = new WindowMinimum(30_000);
  /** The newest packets that each waited in a queue. They arrived at the link's own rate. */
  private queued: Arrival[] = [];
  private recent: Delivery[] = [];
  private cutAtMs = Number.NEGATIVE_INFINITY;
  private probeAtMs = 0;
  private heardAtMs = 0;
  private enoughSinceMs: number | undefined;
  private neededKbps = 0;

  /** While true, the sender fills what the video leaves of `kbps`, or growth would prove nothing. */
  isProbing(nowMs: number): boolean {
    return this.provenKbps < this.neededKbps && nowMs >= this.probeAtMs && nowMs - this.heardAtMs < 300;
  }

  /** `neededKbps` is what the full picture would take. */
  hear(deliveries: readonly Delivery[], neededKbps: number, nowMs: number): void {
    const elapsedMs = Math.min(250, nowMs - this.heardAtMs);
    Object.assign(this, { neededKbps, heardAtMs: nowMs });
    const arrivals = deliveries.filter((each): each is Arrival => each.arrivedAtMs !== null);
    for (const arrival of arrivals) this.note(arrival, nowMs);
    // The least of the last few, since one packet may have been sent twice or held up alone.
    const queueMs = Math.min(...arrivals.slice(-3).map((arrival) => this.queueMs(arrival)));
    const carriedKbps =
      this.lossyRate(deliveries) ?? (queueMs > QUEUE_MS.full ? this.queuedRate() : undefined);
    if (carriedKbps !== undefined) this.cut(carriedKbps, nowMs);
    else if (queueMs < QUEUE_MS.calm) this.grow(elapsedMs, nowMs);
    else this.enoughSinceMs = undefined;
  }

  private queueMs({ arrivedAtMs, sentAtMs }: Arrival): number {
    return arrivedAtMs - sentAtMs - this.emptyDelayMs.value;
  }

  private note(arrival: Arrival, nowMs: number): void {
    this.emptyDelayMs.add(arrival.arrivedAtMs - arrival.sentAtMs, nowMs);
    if (this.queueMs(arrival) < QUEUE_MS.empty) this.queued.length = 0;
    else this.queued.push(arrival);
    while (
      this.queued.length > 500 ||
      (this.queued.length > 4 && arrival.arrivedAtMs - (this.queued[0] as Arrival).arrivedAtMs > SPAN_MS.most)
    )
      this.queued.shift();
  }

  private queuedRate(): number | undefined {
    const [first, ...others] = this.queued;
    const spanMs = (others.at(-1)?.arrivedAtMs ?? 0) - (first?.arrivedAtMs ?? 0);
    if (others.length < 2 || spanMs < SPAN_MS.least) return undefined;
    return (8 * others.reduce((sum, { bytes }) => sum + bytes, 0)) / spanMs;
  }

  /** A link with a short queue shows its limit by loss alone. */
  private lossyRate(deliveries: readonly Delivery[]): number | undefined {
    this.recent.push(...deliveries.filter(({ sentAtMs }) => sentAtMs > this.cutAtMs));
    if (this.recent.length < LOSS.packets) return undefined;
    const all = this.recent.splice(0);
    const arrived = all.filter(({ arrivedAtMs }) => arrivedAtMs !== null);
    const spanMs = (all.at(-1) as Delivery).sentAtMs - (all[0] as Delivery).sentAtMs;
    if (arrived.length >= all.length * (1 - LOSS.share)) return undefined;
    return (8 * arrived.reduce((sum, { bytes }) => sum + bytes, 0)) / Math.max(SPAN_MS.least, spanMs);
  }

  private cut(carriedKbps: number, nowMs: number): void {
    const usableKbps = Math.max(LOWEST_KBPS, carriedKbps * USABLE_SHARE - CONTROL_KBPS);
    this.enoughSinceMs = undefined;
    // A queue that drains faster than we send was left by an outage.
    if (usableKbps >= this.kbps) return;
    const waitMs = this.isProbing(nowMs) ? PROBE_AFTER_MS.probe : PROBE_AFTER_MS.surprise;
    this.probeAtMs = Math.max(this.probeAtMs, nowMs + waitMs);
    this.kbps = this.provenKbps = usableKbps;
    this.cutAtMs = nowMs;
    this.recent = [];
  }

  private grow(elapsedMs: number, nowMs: number): void {
    if (nowMs < this.probeAtMs) return;
    const enough = this.kbps >= this.neededKbps;
    const perS = enough ? GROWTH_PER_S.spare : GROWTH_PER_S.probing;
    this.kbps = Math.min(
      Math.max(OPEN_KBPS, 4 * this.neededKbps),
      this.kbps * (1 + (perS * elapsedMs) / 1000),
    );
    this.enoughSinceMs = enough ? (this.enoughSinceMs ?? nowMs) : undefined;
    if (nowMs - (this.enoughSinceMs ?? nowMs) >= PROOF_MS) this.provenKbps = this.kbps;
  }
}
