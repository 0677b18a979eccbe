import { WindowMinimum } from '../../system/window-minimum.ts';

const USUAL_WINDOW_MS = 20_000;
/** Video stops for late echoes, so ones that stay late this long are not waiting behind it: the way has changed. */
const NEW_WAY = { lagMs: 60, forMs: 1500, gapMs: 300 };

/** How much later than usual a peer's echoes of our ticks are. A queue, an outage and a busy page all show here. */
export class Lag {
  /** The newest tick that has come back. */
  echoed = -1;
  private echoedAtMs = 0;
  private promptAtMs = 0;
  private usualMs = new WindowMinimum(USUAL_WINDOW_MS);

  hear(tick: number, nowMs: number): void {
    if (tick <= this.echoed) return;
    const prompt = nowMs - tick - this.usualMs.value < NEW_WAY.lagMs;
    if (prompt || nowMs - this.echoedAtMs > NEW_WAY.gapMs) this.promptAtMs = nowMs;
    if (nowMs - this.promptAtMs >= NEW_WAY.forMs) this.usualMs = new WindowMinimum(USUAL_WINDOW_MS);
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
