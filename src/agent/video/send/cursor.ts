/** One viewer's place in the stream, and which frames it gives up. No I/O and no clock. */
import type { Frame, Stream } from './stream.ts';

/** How long a frame may wait. What follows a frame that is given up cannot be decoded until a keyframe. */
const PATIENCE_MS = { keysOften: 300, keysRare: 1500, catchingUp: 20_000 };
const REPLAY_EVERY_MS = 1000;

export class Cursor {
  /** The last frame taken, unless those after it were given up. */
  private last: Frame | undefined;
  private lastN = 0;
  private catchingUp = true;
  private replayedAtMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly stream: Stream) {}

  /** True while only a new keyframe would give this viewer a picture. */
  get stranded(): boolean {
    return !this.last && (this.stream.key?.n ?? 0) <= this.lastN;
  }

  /** The frame to send next. `narrow` says that the link has no room to catch up in. */
  peek(narrow: boolean, nowMs: number): Frame | undefined {
    const { key } = this.stream;
    const often = this.stream.keysComeOften(nowMs);
    const usualMs = often ? PATIENCE_MS.keysOften : PATIENCE_MS.keysRare;
    const patienceMs = this.catchingUp && !narrow ? PATIENCE_MS.catchingUp : usualMs;
    const next = this.last?.next;
    if (next && nowMs - next.atMs > patienceMs) this.last = undefined;
    if (key && key.n > this.lastN) return key;
    if (this.last && !next) this.catchingUp = false;
    return this.last?.next;
  }

  take(frame: Frame): void {
    this.last = frame;
    this.lastN = frame.n;
  }

  /** Goes back to the last keyframe, which every source allows. Returns whether that is under way. */
  replay(nowMs: number): boolean {
    if (!this.stream.key) return false;
    if (nowMs - this.replayedAtMs < REPLAY_EVERY_MS || (this.catchingUp && this.last)) return true;
    Object.assign(this, { last: undefined, lastN: 0, catchingUp: true, replayedAtMs: nowMs });
    return true;
  }
}
