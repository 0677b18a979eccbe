import { WindowMinimum } from '../../system/window-minimum.ts';

/** How much later than usual a peer's echoes of our ticks are. A queue, an outage and a busy page all show here. */
export class Lag {
  /** The newest tick that has come back. */
  echoed = -1;
  private echoedAtMs = 0;
  private readonly usualMs = new WindowMinimum(20_000);

  hear(tick: number, nowMs: number): void {
    if (tick <= this.echoed) return;
    this.echoed = tick;
    this.echoedAtMs = nowMs;
    this.usualMs.add(nowMs - tick, nowMs);
  }

  /** It grows while nothing comes. 0 before the first echo. */
  ms(nowMs: number): number {
    return Math.max(0, nowMs - this.echoed - this.usualMs.value);
  }

  /** For a peer that need not answer every tick: how late its last echo was, until that is old news. */
  lastMs(nowMs: number): number {
    return nowMs - this.echoedAtMs < 500 ? this.ms(this.echoedAtMs) : 0;
  }
}
