/** Lets bytes out at a rate, with a little saved up. It may go into debt by one packet. */
export class Bucket {
  private bytes = 0;
  private atMs = 0;

  constructor(private readonly burstMs: number) {}

  /** How long until something may be sent. 0 is now. */
  waitMs(kbps: number, nowMs: number): number {
    const bytesPerMs = kbps / 8;
    this.bytes = Math.min(bytesPerMs * this.burstMs, this.bytes + bytesPerMs * (nowMs - this.atMs));
    this.atMs = nowMs;
    return this.bytes > 0 ? 0 : Math.max(0.1, -this.bytes) / bytesPerMs;
  }

  spend(bytes: number): void {
    this.bytes -= bytes;
  }
}
