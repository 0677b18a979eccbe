/** Keeps the one encoder running for as long as it is wanted. */
import type { VideoTelemetry } from '../../protocol/telemetry.ts';
import { nowMs } from '../../system/clock.ts';
import { Child } from './child.ts';
import { FrameCutter, type Picture } from './h264.ts';

/** A reloaded page is back within this, and a camera takes longer to start. */
const LINGER_MS = 1000;
const FIRST_FRAME_MS = 10_000;
const STALL_MS = 3000;
const RETRY_MS = { first: 200, longest: 5000 };
const HEALTHY_RUN_MS = 5000;
const FULL_READ_BYTES = 64 * 1024;
const FULL_READ_REST_MS = 4;

export interface EncoderHost {
  /** Asked at each start, because a replugged camera may have another name. A string says why there is none. */
  command(): string[] | string;
  onPicture(picture: Picture): void;
  onState(state: VideoTelemetry): void;
}

export class Encoder {
  private child: Child | undefined;
  private wanted = false;
  private retryMs = RETRY_MS.first;
  private retryTimer: NodeJS.Timeout | undefined;
  private lingerTimer: NodeJS.Timeout | undefined;

  constructor(private readonly host: EncoderHost) {}

  want(wanted: boolean): void {
    clearTimeout(this.lingerTimer);
    if (!wanted) {
      this.lingerTimer = setTimeout(() => this.stop(), LINGER_MS);
    } else if (!this.wanted) {
      this.wanted = true;
      // One that is still exiting holds the camera; its end starts the next.
      if (!this.child) this.start();
    }
  }

  stop(): void {
    this.wanted = false;
    this.retryMs = RETRY_MS.first;
    clearTimeout(this.retryTimer);
    this.child?.kill();
    this.host.onState({ state: 'idle' });
  }

  private start(): void {
    const command = this.host.command();
    if (typeof command === 'string') {
      this.retry(command);
      return;
    }
    const startedAtMs = nowMs();
    let running = false;
    let stall: string | undefined;
    const watch = (limitMs: number, what: string): NodeJS.Timeout =>
      setTimeout(() => {
        stall = `${command[0]} ${what} for ${limitMs / 1000} s.`;
        child.kill();
      }, limitMs);
    let watchdog = watch(FIRST_FRAME_MS, 'wrote no Annex B H.264 keyframe to stdout');

    const child = new Child(command, (why) => {
      clearTimeout(watchdog);
      this.child = undefined;
      if (nowMs() - startedAtMs > HEALTHY_RUN_MS && running) this.retryMs = RETRY_MS.first;
      if (this.wanted) this.retry(stall ?? why);
    });
    this.child = child;
    readPictures(child, (picture) => {
      if (!this.wanted || this.child !== child || !(running || picture.key)) return;
      if (!running) {
        running = true;
        clearTimeout(watchdog);
        watchdog = watch(STALL_MS, 'gave no picture');
        this.host.onState({ state: 'running' });
      }
      watchdog.refresh();
      this.host.onPicture(picture);
    });
  }

  private retry(detail: string): void {
    this.host.onState({ state: 'failed', detail });
    this.retryTimer = setTimeout(() => this.start(), this.retryMs);
    this.retryMs = Math.min(RETRY_MS.longest, this.retryMs * 2);
  }
}

function readPictures({ stdout }: Child, onPicture: (picture: Picture) => void): void {
  const cutter = new FrameCutter(onPicture);
  let reads = 0;
  let timer: NodeJS.Timeout | undefined;
  stdout.on('data', (chunk: Buffer) => {
    const read = ++reads;
    clearTimeout(timer);
    const waitMs = cutter.push(chunk, nowMs());
    // Timers run before reads, so the pipe gets one more look before its silence is believed.
    const flush = (): unknown => setImmediate(() => read === reads && cutter.flush());
    if (waitMs === 0) flush();
    else if (waitMs !== undefined) timer = setTimeout(flush, waitMs);
    // A rest after a full read: a command that floods must not starve the controls.
    if (chunk.length < FULL_READ_BYTES) return;
    stdout.pause();
    setTimeout(() => stdout.resume(), FULL_READ_REST_MS);
  });
}
