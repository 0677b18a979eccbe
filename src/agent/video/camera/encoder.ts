/** Keeps the one encoder running for as long as it is wanted. */
import type { VideoConfig } from '../../../config/sections/video.ts';
import type { VideoTelemetry } from '../../../protocol/telemetry.ts';
import { nowMs } from '../../../system/clock.ts';
import { captureModes } from '../../../system/v4l2.ts';
import { Capture } from './capture.ts';
import { captureCommand, chooseInputFormat, encoderCommand, fullSize, type Source } from './commands.ts';
import type { Camera } from './detect.ts';
import type { Picture } from './h264.ts';
import type { Step } from './ladder.ts';
import { Run } from './run.ts';

/** A reloaded page is back within this, and a camera takes longer to start. */
const LINGER_MS = 1000;
const RETRY_MS = { first: 200, longest: 5000 };
const HEALTHY_RUN_MS = 5000;

export interface EncoderHost {
  /** Asked at each start, because a replugged camera may have another name. */
  detect(): Camera;
  step(): Step;
  onPicture(picture: Picture): void;
  onState(state: VideoTelemetry): void;
}

export class Encoder {
  camera: Source | undefined;
  /** The run whose pictures go out, and the step that it was started at. */
  run: (Run & { step: Step }) | undefined;
  /** H.264's `profile_idc`, as last seen. */
  profile: number | undefined;
  /** Takes over at its first keyframe. */
  private next: Encoder['run'];
  private capture: Capture | undefined;
  private firstReason: string | undefined;
  private wanted = false;
  private starting = false;
  private restarting = false;
  private retryMs = RETRY_MS.first;
  private retryTimer: NodeJS.Timeout | undefined;
  private lingerTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly video: VideoConfig,
    private readonly host: EncoderHost,
  ) {}

  /** Whether a new step can be taken now. */
  get steady(): boolean {
    return this.run?.running === true && !this.next && !this.restarting;
  }

  want(wanted: boolean): void {
    clearTimeout(this.lingerTimer);
    if (!wanted) {
      this.lingerTimer = setTimeout(() => this.stop(), LINGER_MS);
    } else if (!this.wanted) {
      this.wanted = true;
      void this.start();
    }
  }

  stop(): void {
    this.wanted = false;
    this.retryMs = RETRY_MS.first;
    clearTimeout(this.retryTimer);
    this.restart();
    this.host.onState({ state: 'idle' });
  }

  /** Starts a second encoder at the present step. The picture goes on from the first meanwhile. */
  replace(): void {
    if (this.camera) this.next = this.newRun(this.camera);
  }

  /** For a camera that only one program can hold. The picture stops until the new one is up. */
  restart(): void {
    this.restarting = this.run !== undefined || this.capture !== undefined;
    for (const part of [this.run, this.next, this.capture]) part?.kill();
  }

  private async start(): Promise<void> {
    // One that is still exiting holds the camera; its end starts the next.
    if (this.run || this.capture || this.starting) return;
    const camera = this.host.detect();
    if (camera.source === 'none') return this.retry(camera.why);
    this.camera = camera;
    if (camera.source === 'v4l2') {
      this.starting = true;
      const size = fullSize(camera, this.video);
      // Whatever keeps us from asking, ffmpeg will meet too and explain better.
      const modes = await captureModes(camera.device, size).catch(() => []);
      this.starting = false;
      if (!this.wanted) return;
      const command = captureCommand(camera, this.video, chooseInputFormat(modes, size, this.video.fps));
      this.capture = new Capture(command, 1.5 * size.width * size.height, (why) => this.onCaptureEnded(why));
    }
    this.run = this.newRun(camera);
  }

  private newRun(camera: Source): NonNullable<Encoder['run']> {
    const step = this.host.step();
    const command = encoderCommand(camera, this.video, step);
    let shown = false;
    const listener = {
      onPicture: (picture: Picture): void => {
        if (run === this.next) this.takeOver();
        if (run !== this.run || this.restarting) return;
        if (!shown) this.report(run);
        shown = true;
        this.host.onPicture(picture);
      },
      onFinding: () => run === this.run && this.report(run),
      onEnded: (why: string) => this.onRunEnded(run, why),
    };
    const run = Object.assign(new Run(command, this.video.start_timeout_ms, this.capture, listener), {
      step,
    });
    return run;
  }

  private takeOver(): void {
    this.run?.kill();
    [this.run, this.next] = [this.next, undefined];
  }

  private report({ inspector: { fault, hint, profile } }: Run): void {
    this.profile = profile ?? this.profile;
    if (this.wanted)
      this.host.onState({ state: profile === undefined ? 'failed' : 'running', detail: fault, hint });
  }

  private onRunEnded(run: Run, why: string): void {
    if (run === this.next) this.next = undefined;
    if (run !== this.run) return;
    if (run.running && nowMs() - run.startedAtMs > HEALTHY_RUN_MS) this.retryMs = RETRY_MS.first;
    this.next?.kill();
    this.run = this.next = undefined;
    this.onPartEnded(why);
  }

  private onCaptureEnded(why: string): void {
    this.capture = undefined;
    this.onPartEnded(why);
  }

  /** Capture and encoder end together, and the first to end has the reason. */
  private onPartEnded(why: string): void {
    const reason = this.firstReason ?? why;
    const other = this.run ?? this.capture;
    this.firstReason = other && reason;
    if (other) {
      other.kill();
      return;
    }
    const { restarting } = this;
    this.restarting = false;
    if (this.wanted && restarting) void this.start();
    else if (this.wanted) this.retry(reason);
  }

  private retry(detail: string): void {
    this.host.onState({ state: 'failed', detail });
    this.retryTimer = setTimeout(() => void this.start(), this.retryMs);
    this.retryMs = Math.min(RETRY_MS.longest, this.retryMs * 2);
  }
}
