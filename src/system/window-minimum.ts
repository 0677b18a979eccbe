/** The least value of the last half to whole window. */
export class WindowMinimum {
  private older = Number.POSITIVE_INFINITY;
  private newer = Number.POSITIVE_INFINITY;
  private turnAtMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly windowMs: number) {}

  get value(): number {
    return Math.min(this.older, this.newer);
  }

  add(value: number, nowMs: number): void {
    if (nowMs >= this.turnAtMs) {
      this.older = this.newer;
      this.newer = value;
      this.turnAtMs = nowMs + this.windowMs / 2;
    }
    this.newer = Math.min(this.newer, value);
  }
}
