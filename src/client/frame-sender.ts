/** When frames leave, and what they hold. */
import { Changes, type CompactFrame } from '../protocol/compact.ts';
import type { Frame } from '../protocol/messages.ts';
import type { PilotInput } from './pilot-input.ts';

/** Sticks and echoes share one frame in this time. A key does not wait while ticks come, and a Stop never does. */
const GAP_MS = 18;
/** With no tick to answer, a frame is still repeated: the last one may have been lost. */
const REPEAT_MS = 25;
/** As the agent does, we send little into a link that does not answer, to keep SCTP's window open. */
const QUIET = { fromMs: 100, gapMs: 40 };
const SENT_TIMES = 256;

export interface Outlet {
  /** Whether earlier messages are still waiting to leave. */
  isBackedUp(): boolean;
  send(frame: Frame | CompactFrame): void;
}

export class FrameSender {
  /** Set once the agent has shown that it speaks the compact form. */
  compact = false;
  private readonly changes = new Changes();
  private readonly sentAtMs = new Float64Array(SENT_TIMES);
  private seq = 0;
  private ack = 0;
  private tick = 0;
  private tickAtMs = 0;
  private lastAtMs = Number.NEGATIVE_INFINITY;
  private owed = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly input: PilotInput,
    private readonly timeoutMs: number,
    private readonly outlet: Outlet,
  ) {}

  /** A hidden tab's timers run once a second, but its ticks still come, and each is answered from here. */
  onTick(tick: number, ack: number | undefined): void {
    this.tick = tick;
    this.tickAtMs = performance.now();
    this.ack = Math.max(this.ack, ack ?? 0);
    this.onChange(false);
  }

  onChange(urgent: boolean): void {
    this.owed = true;
    const quiet = performance.now() - this.tickAtMs > QUIET.fromMs;
    if (urgent && (!quiet || this.input.stops.isUnconfirmed())) this.send();
    this.pace();
  }

  /** When the frame with this `seq` left, if it is a recent one. */
  sentAt(seq: number): number | undefined {
    return this.seq - seq < SENT_TIMES ? this.sentAtMs[seq % SENT_TIMES] : undefined;
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private pace(): void {
    clearTimeout(this.timer);
    const nowMs = performance.now();
    const silentMs = nowMs - this.tickAtMs;
    // By now a frame would be late, and only a stop counts in a late frame.
    if (silentMs > this.timeoutMs && !this.input.stops.isUnconfirmed()) return;
    const gapMs = silentMs > QUIET.fromMs ? QUIET.gapMs : this.owed ? GAP_MS : REPEAT_MS;
    const waitMs = this.lastAtMs + gapMs - nowMs;
    if (waitMs < 1 && !this.outlet.isBackedUp()) this.send();
    this.timer = setTimeout(() => this.pace(), waitMs < 1 ? GAP_MS : waitMs);
  }

  private send(): void {
    const { tick } = this;
    const seq = ++this.seq;
    this.owed = false;
    this.lastAtMs = performance.now();
    this.sentAtMs[seq % SENT_TIMES] = this.lastAtMs;
    const fields = this.input.forFrame(seq);
    if (!this.compact) {
      this.outlet.send({ type: 'frame', seq, tick, ...fields });
      return;
    }
    this.changes.update(fields, seq);
    const patch = this.changes.since(this.ack);
    this.outlet.send(patch ? [seq, tick, patch] : [seq, tick]);
  }
}
