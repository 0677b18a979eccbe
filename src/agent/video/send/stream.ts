/** The encoder's recent frames, as a chain that each viewer follows at its own pace. No I/O and no clock. */
import type { Picture } from '../camera/h264.ts';
import { type Fragment, fragments } from './packets.ts';

/** What is kept for late joiners: 16 s at the default bit rate. Beyond it they need a new keyframe. */
const MAX_KEPT = { bytes: 4 << 20, frames: 1000 };
/** A keyframe that comes this often is worth waiting for. */
const KEYS_OFTEN_MS = 3000;
const RATE_WINDOW_MS = 2000;

export interface Frame {
  n: number;
  /** When it left the encoder. */
  atMs: number;
  key: boolean;
  fragments: Fragment[];
  next?: Frame;
}

export class Stream {
  /** The newest keyframe, while all that follows it is kept. */
  key: Frame | undefined;
  kbps = 0;
  private newest: Frame | undefined;
  private count = 0;
  private keptBytes = 0;
  private keyAtMs: number | undefined;
  private keyGapMs = 0;
  private window = { sinceMs: 0, bytes: 0 };

  /** Forgets a stream that has ended, so that nobody is shown its past as the present. */
  reset(): void {
    this.key = this.newest = this.keyAtMs = undefined;
    this.keyGapMs = 0;
  }

  keysComeOften(nowMs: number): boolean {
    return Math.max(this.keyGapMs, nowMs - (this.keyAtMs ?? nowMs)) <= KEYS_OFTEN_MS;
  }

  push({ nals, key }: Picture, atMs: number): void {
    const frame = { n: ++this.count, atMs, key, fragments: fragments(nals) };
    if (this.newest) this.newest.next = frame;
    else this.window = { sinceMs: atMs, bytes: 0 };
    this.newest = frame;
    if (key) {
      this.keyGapMs = atMs - (this.keyAtMs ?? atMs);
      Object.assign(this, { key: frame, keyAtMs: atMs, keptBytes: 0 });
    }
    const bytes = nals.reduce((sum, { length }) => sum + length, 0);
    this.keptBytes += bytes;
    if (this.keptBytes > MAX_KEPT.bytes || frame.n - (this.key?.n ?? 0) >= MAX_KEPT.frames)
      this.key = undefined;
    this.window.bytes += bytes;
    if (atMs - this.window.sinceMs < RATE_WINDOW_MS) return;
    this.kbps = (8 * this.window.bytes) / (atMs - this.window.sinceMs);
    this.window = { sinceMs: atMs, bytes: 0 };
  }
}
