/** One run of an encoder: its output cut into pictures, and a watchdog on them. */
import type { Readable } from 'node:stream';
import { nowMs } from '../../../system/clock.ts';
import { Child } from '../child.ts';
import type { Capture } from './capture.ts';
import { FrameCutter, type Picture } from './h264.ts';
import { Inspector } from './inspector.ts';

const STALL_MS = 3000;
const FULL_READ_BYTES = 64 * 1024;
const FULL_READ_REST_MS = 4;

export interface RunListener {
  /** From the first keyframe on. */
  onPicture(picture: Picture): void;
  /** The inspector has found something. */
  onFinding(): void;
  onEnded(why: string): void;
}

export class Run {
  readonly inspector = new Inspector();
  readonly startedAtMs = nowMs();
  running = false;
  private readonly child: Child;
  private watchdog: NodeJS.Timeout;
  private stall: string | undefined;

  constructor(
    private readonly command: string[],
    startTimeoutMs: number,
    capture: Capture | undefined,
    private readonly listener: RunListener,
  ) {
    const slow = 'If the camera needs longer, raise video.start_timeout_ms.';
    this.watchdog = this.watch(
      startTimeoutMs,
      `wrote no Annex B H.264 keyframe to stdout for ${startTimeoutMs / 1000} s. ${slow}`,
    );
    this.child = new Child(command, (why) => {
      clearTimeout(this.watchdog);
      stopFeeding?.();
      listener.onEnded((!this.running && this.inspector.fault) || (this.stall ?? why));
    });
    const stdin = capture && this.child.takeDescriptor('stdin');
    const stopFeeding = stdin === undefined ? undefined : capture?.feed(stdin);
    const stdout = this.child.takeStream('stdout');
    if (!stdout) return;
    stdout.once('data', (chunk: Buffer) => this.inspect(() => this.inspector.hearBytes(chunk)));
    readPictures(stdout, (picture) => this.inspector.foreign || this.onPicture(picture));
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  kill(): void {
    this.child.kill();
  }

  private watch(limitMs: number, what: string): NodeJS.Timeout {
    return setTimeout(() => {
      this.stall = `${this.command[0]} ${what}`;
      this.kill();
    }, limitMs);
  }

  private inspect(look: () => void): void {
    const { fault, hint } = this.inspector;
    look();
    if (this.inspector.fault !== fault || this.inspector.hint !== hint) this.listener.onFinding();
  }

  private onPicture(picture: Picture): void {
    this.inspect(() => this.inspector.hearPicture(picture));
    if (this.inspector.profile === undefined) return;
    if (!this.running) {
      this.running = true;
      clearTimeout(this.watchdog);
      this.watchdog = this.watch(STALL_MS, `gave no picture for ${STALL_MS / 1000} s.`);
    }
    this.watchdog.refresh();
    this.listener.onPicture(picture);
  }
}

function readPictures(stdout: Readable, onPicture: (picture: Picture) => void): void {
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
