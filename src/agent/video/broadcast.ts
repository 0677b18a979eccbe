/** Hands the encoder's frames to every viewer. */
import { nowMs } from '../../system/clock.ts';
import type { Picture } from './h264.ts';

/** What is kept for late joiners: 16 s at the default bit rate. Beyond it they wait for a keyframe. */
const MAX_KEPT_BYTES = 4 << 20;
const MAX_KEPT_FRAMES = 1000;
/** A late joiner catches up at this pace, so that its burst does not overflow the link. */
const CATCH_UP_MS = 4;

/** Sends a frame that left the encoder at `atMs`, and says whether the network took it. */
export type Viewer = (data: Buffer, atMs: number) => boolean;

export class Broadcast {
  /** The frames since the last keyframe. */
  private kept: { data: Buffer; atMs: number }[] = [];
  private keptBytes = 0;
  private startsWithKey = false;
  private lastAtMs = 0;
  /** Each viewer's next frame in `kept`, or null while it waits for a keyframe. */
  private readonly cursors = new Map<Viewer, number | null>();
  private readonly busy = new Set<Viewer>();
  private readonly queue: Viewer[] = [];

  get viewers(): number {
    return this.cursors.size;
  }

  add(viewer: Viewer): void {
    this.cursors.set(viewer, this.startsWithKey ? 0 : null);
    this.wake(viewer);
  }

  remove(viewer: Viewer): void {
    this.cursors.delete(viewer);
  }

  /** Forgets a stream that has ended, so that nobody is shown its past as the present. */
  reset(): void {
    this.restart(false, () => null);
  }

  push({ data, key }: Picture): void {
    const { length } = this.kept;
    if (key) this.restart(true, () => 0);
    else if (this.keptBytes > MAX_KEPT_BYTES || length >= MAX_KEPT_FRAMES)
      this.restart(false, (cursor) => (cursor === length ? 0 : null));
    // Two frames with one timestamp would be taken for one.
    this.lastAtMs = Math.max(nowMs(), this.lastAtMs + 0.1);
    this.kept.push({ data, atMs: this.lastAtMs });
    this.keptBytes += data.length;
    for (const viewer of this.cursors.keys()) this.wake(viewer);
  }

  private restart(withKey: boolean, move: (cursor: number | null) => number | null): void {
    this.kept = [];
    this.keptBytes = 0;
    this.startsWithKey = withKey;
    for (const [viewer, cursor] of this.cursors) this.cursors.set(viewer, move(cursor));
  }

  private wake(viewer: Viewer): void {
    if (this.busy.has(viewer)) return;
    this.busy.add(viewer);
    if (this.queue.push(viewer) === 1) setImmediate(() => this.serveNext());
  }

  /** One frame to one viewer in each turn of the event loop: a control frame waits for no more than that. */
  private serveNext(): void {
    const viewer = this.queue.shift() as Viewer;
    if (this.queue.length > 0) setImmediate(() => this.serveNext());
    this.busy.delete(viewer);
    const cursor = this.cursors.get(viewer) ?? this.kept.length;
    const frame = this.kept[cursor];
    if (!frame) return;
    const sent = viewer(frame.data, frame.atMs);
    // What follows a lost frame cannot be decoded, so it would only add to the queue.
    this.cursors.set(viewer, sent ? cursor + 1 : null);
    if (sent && cursor + 1 < this.kept.length) setTimeout(() => this.wake(viewer), CATCH_UP_MS);
  }
}
