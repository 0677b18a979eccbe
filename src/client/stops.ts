/** The stop count and its cause. On an aircraft the cause decides between the kill switch and link loss. */
import type { Frame, StopCause } from '../protocol/messages.ts';

/** An older Stop is not sent after a reconnect: by then it could drop an aircraft that is flying home. */
const CARRY_MS = 10_000;
/** Longer than a round trip on any link that is fit to drive on. */
const OVERDUE_MS = 400;

export type StopTrouble = 'overdue' | 'dropped';

/** Whether the agent has yet to acknowledge a frame that carries some request. */
class Receipt {
  awaited = false;
  private seq: number | undefined;

  reset(awaited: boolean): void {
    this.awaited = awaited;
    this.seq = undefined;
  }

  sent(seq: number): void {
    this.seq ??= seq;
  }

  hear(ack: number): void {
    if (this.seq !== undefined && ack >= this.seq) this.awaited = false;
  }
}

export class Stops {
  private count = 0;
  private why: StopCause = 'stop';
  private link: 'closed' | 'silent' | 'heard' = 'closed';
  private driving = false;
  private readonly stop = new Receipt();
  private readonly arming = new Receipt();
  /** When a Stop that is not known to have arrived was pressed. The wall clock, which runs while a phone sleeps. */
  private pressedAtMs: number | undefined;
  private owed: StopCause | undefined;

  constructor(private readonly onChange: () => void) {}

  /** A deliberate Stop. */
  press(): void {
    this.pressedAtMs = Date.now();
    this.stop.reset(this.link !== 'closed');
    this.raise('stop');
  }

  /** An automatic stop. Anyone's stop disarms, so it waits until this page is known to be driving. */
  letGo(why: StopCause): void {
    if (this.driving || this.arming.awaited) this.owed = why;
    this.settle();
  }

  noteArming(): void {
    this.arming.reset(true);
    if (this.link === 'heard' && !this.stop.awaited) this.forget();
  }

  forget(): void {
    this.pressedAtMs = undefined;
  }

  isUnconfirmed(): boolean {
    return this.stop.awaited;
  }

  /** A Stop was pressed and is not known to have arrived, whether or not there is a session to send it in. */
  isOwed(): boolean {
    return this.pressedAtMs !== undefined;
  }

  isArming(): boolean {
    return this.arming.awaited;
  }

  trouble(): StopTrouble | undefined {
    if (this.pressedAtMs === undefined) return undefined;
    if (!this.stop.awaited && !(this.link === 'closed' && this.isRecent())) return 'dropped';
    return Date.now() - this.pressedAtMs > OVERDUE_MS ? 'overdue' : undefined;
  }

  onOpen(): void {
    const carried = this.isRecent();
    this.link = 'silent';
    this.count = Number(carried);
    this.why = 'stop';
    this.stop.reset(carried);
    this.arming.reset(false);
  }

  onAck(ack: number, driving: boolean): void {
    const waited = this.stop.awaited;
    this.stop.hear(ack);
    this.arming.hear(ack);
    if (waited && !this.stop.awaited) this.forget();
    this.link = 'heard';
    this.driving = driving;
    if (!driving && !this.arming.awaited) this.owed = undefined;
    this.settle();
  }

  onSilence(): void {
    this.link = 'silent';
  }

  onClose(): void {
    this.link = 'closed';
    this.driving = false;
    this.owed = undefined;
    this.stop.reset(false);
    this.arming.reset(false);
  }

  /** The part of the frame with this `seq`. */
  forFrame(seq: number): Pick<Frame, 'stop' | 'why'> {
    this.stop.sent(seq);
    this.arming.sent(seq);
    return { stop: this.count, why: this.why };
  }

  private isRecent(): boolean {
    return this.pressedAtMs !== undefined && Math.abs(Date.now() - this.pressedAtMs) <= CARRY_MS;
  }

  /** A frame has room for one cause, and a Stop keeps it until the agent has surely had it. */
  private settle(): void {
    const { owed } = this;
    if (!owed || !this.driving || this.link !== 'heard' || this.stop.awaited) return;
    this.owed = undefined;
    this.raise(owed);
  }

  private raise(why: StopCause): void {
    this.count++;
    this.why = why;
    this.onChange();
  }
}
