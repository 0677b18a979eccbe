/**
 * Ticks for a peer that speaks the compact form. On a link that has stopped answering they shrink to a few small
 * probes: more would fill SCTP's window, which then opens only on a timer, up to seconds after the link is back.
 */
import { Changes, type CompactTick } from '../../protocol/compact.ts';
import type { Tick } from '../../protocol/messages.ts';

export const QUIET_FROM_LAG_MS = 100;
/** Just under two and four ticks. The quicker rate lasts while an echo could still avert a failsafe. */
const PROBE_MS = { early: 35, late: 75, lateFromLagMs: 300 };
/** The way to the pilot may work though the way back does not, and then the pilot should see the state. */
const WHOLE_TICK_MS = 1000;

export class CompactTicks {
  private readonly changes = new Changes();
  private confirmed = -1;
  private lastProbe = -1;
  private lastWhole = -1;

  /** A probe has no fields, so its echo confirms none. */
  hear(echoed: number): void {
    if (echoed > this.lastProbe) this.confirmed = Math.max(this.confirmed, echoed);
  }

  /** Nothing if this tick is to be left out. */
  encode(
    { type: _, tick, ack, held_ms, ...fields }: Tick,
    lagMs: number,
    urgent: boolean,
  ): CompactTick | undefined {
    if (lagMs > QUIET_FROM_LAG_MS && !urgent && tick - this.lastWhole < WHOLE_TICK_MS) {
      const waitMs = lagMs < PROBE_MS.lateFromLagMs ? PROBE_MS.early : PROBE_MS.late;
      if (tick - Math.max(this.lastProbe, this.lastWhole) < waitMs) return undefined;
      this.lastProbe = tick;
      return [tick];
    }
    this.lastWhole = tick;
    this.changes.update(fields, tick);
    // Two ticks can share a millisecond, and the echo may be of the first.
    const patch = this.changes.since(this.confirmed - 1);
    return patch ? [tick, ack ?? null, held_ms ?? null, patch] : [tick, ack ?? null, held_ms ?? null];
  }
}
