/** A token bucket that also knows how long it has been overrun. */
export class RateLimit {
  private tokens: number;
  private atMs = 0;
  private floodStartMs = 0;
  private lastRefusalMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly perSecond: number,
    private readonly burst = perSecond,
  ) {
    this.tokens = burst;
  }

  allows(nowMs: number, cost = 1): boolean {
    this.tokens = Math.min(this.burst, this.tokens + ((nowMs - this.atMs) * this.perSecond) / 1000);
    this.atMs = nowMs;
    if (this.tokens >= cost) {
      this.tokens -= cost;
      return true;
    }
    if (nowMs - this.lastRefusalMs > 1000) this.floodStartMs = nowMs;
    this.lastRefusalMs = nowMs;
    return false;
  }

  /** From the first refusal to the latest, with no quiet second between them. */
  get floodMs(): number {
    return this.lastRefusalMs - this.floodStartMs;
  }
}
