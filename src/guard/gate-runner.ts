/** Gives the gate its frames and its timers, and tells the agent what went out. */
import { setTimeout as sleep } from 'node:timers/promises';
import { MAX_LATENCIES } from '../pipe/applied-record.ts';
import type { PulseFrame, ToAgent } from '../pipe/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { nowMs } from '../system/clock.ts';
import { Gate, type GateListener } from './gate.ts';
import type { Driver } from './outputs/driver.ts';

const RETRY_MS = 100;
const KILL_TICK_MS = 10;
const REPORT_MS = 15;

export class GateRunner {
  readonly gate: Gate;
  /** Settles when the kill that is under way has ended. */
  killed: Promise<void> | undefined;
  private readonly latenciesMs: number[] = [];
  private reported: { widthsUs: readonly number[]; atMs: number } | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    vehicle: Vehicle,
    driver: Driver,
    private readonly listener: GateListener,
  ) {
    this.gate = new Gate(vehicle, driver, {
      onState: listener.onState,
      tellAgent: (message) => this.tellAgent(message),
    });
  }

  onFrame(frame: PulseFrame): void {
    const changed = this.gate.accept(frame, nowMs());
    const atMs = nowMs();
    if (frame.kill) this.killed ??= this.finishKill();
    if (changed && frame.input && this.latenciesMs.length < MAX_LATENCIES)
      this.latenciesMs.push(atMs - frame.t);
    // Not each step of a burst, which would double the pipe's load. The next heartbeat brings out the last one.
    if (frame.phase !== 'armed' || atMs - (this.reported?.atMs ?? 0) >= REPORT_MS) this.reportApplied();
  }

  /** Fails if the safe widths may not have gone out. */
  close(): Promise<void> {
    clearInterval(this.retryTimer);
    this.closing ??= this.gate.close();
    return this.closing;
  }

  private tellAgent(message: ToAgent): void {
    this.listener.tellAgent(message);
    this.reportApplied();
    if (message.type !== 'driver') return;
    // The write that failed may have been the one to the safe widths.
    clearInterval(this.retryTimer);
    if (message.fault !== null)
      this.retryTimer = setInterval(() => this.closing || this.gate.retry(), RETRY_MS);
  }

  private async finishKill(): Promise<void> {
    do {
      await sleep(KILL_TICK_MS);
      this.gate.tick(nowMs());
      this.reportApplied();
    } while (this.gate.killing);
    this.killed = undefined;
  }

  private reportApplied(): void {
    const { widthsUs } = this.gate;
    if (widthsUs === this.reported?.widthsUs) return;
    this.reported = { widthsUs, atMs: nowMs() };
    this.listener.tellAgent({ type: 'applied', widthsUs, latenciesMs: this.latenciesMs.splice(0) });
  }
}
