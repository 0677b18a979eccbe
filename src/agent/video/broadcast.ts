/** Wires the camera to its viewers, and gives both their timers. */
import type { VideoTelemetry } from '../../protocol/telemetry.ts';
import { nowMs } from '../../system/clock.ts';
import type { AgentContext } from '../context.ts';
import type { Camera } from './camera/detect.ts';
import { Encoder } from './camera/encoder.ts';
import { Tuner } from './camera/tuner.ts';
import { parseRtcp } from './send/rtcp.ts';
import { Uplink } from './send/uplink.ts';
import type { Viewer, ViewerPeer } from './send/viewer.ts';

const REVIEW_MS = 100;
const PROFILE_WAIT = { mostMs: 1000, everyMs: 20 };
const NO_KEYFRAME =
  'The stream has had no IDR keyframe for too long, and a browser can start only at one. Ask the camera for one each second.';

export interface BroadcastHost {
  detect(): Camera;
  pilotLagMs(nowMs: number): number;
  report(video: VideoTelemetry): void;
}

export class Broadcast {
  private readonly encoder: Encoder;
  private readonly tuner: Tuner;
  private readonly uplink: Uplink;
  private state: VideoTelemetry = { state: 'idle' };
  private users = 0;
  private reviewTimer: NodeJS.Timeout | undefined;
  private pumpTimer: NodeJS.Timeout | undefined;
  private pumpDue = false;

  constructor(
    { config: { video }, log, loop }: AgentContext,
    private readonly host: BroadcastHost,
  ) {
    this.encoder = new Encoder(video, {
      detect: host.detect,
      step: () => this.tuner.ladder.step,
      onPicture: (picture) => {
        this.uplink.stream.push(picture, nowMs());
        this.wake();
      },
      onState: (state) => this.onState(state),
    });
    this.tuner = new Tuner(video, this.encoder, log);
    this.uplink = new Uplink({
      pilotLagMs: host.pilotLagMs,
      neededKbps: () => (this.tuner.canTell ? this.tuner.ladder.neededKbps : undefined),
      // A restart stops everyone's picture, which a watcher must not do to a pilot who is driving.
      askForKeyframe: (forLead, urgent, atMs) =>
        (forLead || (urgent && loop.state.phase === 'disarmed')) && this.tuner.askForKeyframe(urgent, atMs),
    });
  }

  /** Keeps the encoder running until the returned function is called. */
  use(): () => void {
    this.users++;
    this.encoder.want(true);
    this.reviewTimer ??= setInterval(() => this.review(), REVIEW_MS);
    return () => {
      if (--this.users === 0) this.encoder.want(false);
    };
  }

  /** The stream's `profile_idc`, if the running encoder shows it soon. */
  async profile(): Promise<number | undefined> {
    for (
      let ms = 0;
      this.encoder.profile === undefined && this.state.state !== 'failed' && ms < PROFILE_WAIT.mostMs;
      ms += PROFILE_WAIT.everyMs
    )
      await new Promise((resolve) => setTimeout(resolve, PROFILE_WAIT.everyMs));
    return this.encoder.profile;
  }

  add(peer: ViewerPeer): Viewer {
    this.wake();
    return this.uplink.add(peer);
  }

  remove(viewer: Viewer): void {
    this.uplink.remove(viewer);
  }

  hear(viewer: Viewer, rtcp: Buffer): void {
    for (const feedback of parseRtcp(rtcp)) this.uplink.hear(viewer, feedback, nowMs());
    this.wake();
  }

  stop(): void {
    this.encoder.stop();
  }

  private onState(state: VideoTelemetry): void {
    this.state = state;
    if (state.state !== 'running') this.uplink.stream.reset();
    if (state.state === 'idle') {
      clearInterval(this.reviewTimer);
      this.reviewTimer = undefined;
      this.tuner.reset();
    }
    this.review();
  }

  private review(): void {
    const { uplink, tuner, state } = this;
    if (state.state !== 'running') {
      this.host.report(state);
      return;
    }
    const stranded = uplink.review(nowMs());
    if (uplink.lead) tuner.follow(uplink.lead.rate.provenKbps, nowMs());
    this.host.report({
      ...state,
      hint: state.hint ?? (stranded ? NO_KEYFRAME : undefined),
      kbps: tuner.canTell ? tuner.ladder.step.kbps : undefined,
      limited: uplink.limited,
    });
  }

  /** In a turn of its own, so that control messages are read between bursts. */
  private wake(): void {
    if (this.pumpDue) return;
    this.pumpDue = true;
    setImmediate(() => {
      this.pumpDue = false;
      this.pump();
    });
  }

  private pump(): void {
    clearTimeout(this.pumpTimer);
    const waitMs = this.uplink.pump(nowMs());
    if (waitMs === 0) this.wake();
    else if (waitMs < 1000) this.pumpTimer = setTimeout(() => this.pump(), Math.max(3, waitMs));
  }
}
