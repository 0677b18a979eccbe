/** Tells the encoder its rate and asks it for keyframes, each source in the least disturbing way that it has. */
import type { VideoConfig } from '../../../config/sections/video.ts';
import { messageOf } from '../../../system/errors.ts';
import type { Log } from '../../../system/log.ts';
import { CONTROLS, setChildControl } from '../../../system/v4l2.ts';
import type { Encoder } from './encoder.ts';
import { Ladder, type Patience } from './ladder.ts';

type Way = 'live' | 'replace' | 'restart' | 'none';

/** The hardware encoder of a Pi up to the 4. */
const PI_ENCODER = '/dev/video11';
const PATIENCE: Record<Exclude<Way, 'none'>, Patience> = {
  live: { downMs: 500, upMs: 1000 },
  replace: { downMs: 1000, upMs: 3000 },
  restart: { downMs: 5000, upMs: 20_000 },
};
/** A new size takes a restart, so it waits until the rate has stayed. */
const RESIZE_AFTER_MS = 15_000;
/** After a second encoder has failed to take over. */
const REPLACE_AGAIN_MS = 5000;
const KEYFRAME_EVERY_MS = { live: 500, restart: 10_000 };

export class Tuner {
  ladder: Ladder;
  private liveWorks = true;
  private rightSizeAtMs = 0;
  private replacedAtMs = 0;
  private keyframeAtMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly video: VideoConfig,
    private readonly encoder: Pick<Encoder, 'camera' | 'run' | 'steady' | 'replace' | 'restart'>,
    private readonly log: Log,
    private readonly setControl: typeof setChildControl = setChildControl,
  ) {
    this.ladder = new Ladder(video.bitrate_kbps);
  }

  get canTell(): boolean {
    return this.way !== 'none';
  }

  /** The next viewer's link may be another. */
  reset(): void {
    this.ladder = new Ladder(this.video.bitrate_kbps);
  }

  follow(budgetKbps: number, nowMs: number): void {
    const { way, ladder, encoder } = this;
    if (way === 'none' || !encoder.steady) return;
    const moved = ladder.follow(budgetKbps, PATIENCE[way], nowMs);
    const { step } = ladder;
    if (step.scale === encoder.run?.step.scale) this.rightSizeAtMs = nowMs;
    if (moved) this.log.info(step, 'The video follows the link');
    if (way === 'live' && nowMs - this.rightSizeAtMs < RESIZE_AFTER_MS) {
      if (moved) this.tell(CONTROLS.bitrate, step.kbps * 1000);
    } else if (way === 'replace') {
      if (step === encoder.run?.step || !(moved || nowMs - this.replacedAtMs >= REPLACE_AGAIN_MS)) return;
      this.replacedAtMs = nowMs;
      encoder.replace();
    } else if (step !== encoder.run?.step) {
      encoder.restart();
    }
  }

  /** Returns whether one is on its way. A restart is for a stream that would otherwise never have one. */
  askForKeyframe(mayRestart: boolean, nowMs: number): boolean {
    const live = this.way === 'live';
    if (!this.encoder.steady || !(live || mayRestart)) return false;
    if (nowMs - this.keyframeAtMs < KEYFRAME_EVERY_MS[live ? 'live' : 'restart']) return true;
    this.keyframeAtMs = nowMs;
    if (live) this.tell(CONTROLS.forceKeyframe, 1);
    else this.encoder.restart();
    return true;
  }

  private get way(): Way {
    const { camera } = this.encoder;
    if (!camera || camera.source === 'command') return 'none';
    if (camera.source !== 'rpicam') return 'replace';
    return this.liveWorks && !camera.softwareEncoder ? 'live' : 'restart';
  }

  private tell(control: number, value: number): void {
    const { run } = this.encoder;
    this.setControl(run?.pid ?? 0, PI_ENCODER, control, value).catch((error: unknown) => {
      // One that has just ended says nothing about the next.
      if (this.encoder.run !== run || !this.liveWorks) return;
      this.liveWorks = false;
      this.log.warn(`The camera will be restarted for each new bit rate, since ${messageOf(error)}.`);
    });
  }
}
