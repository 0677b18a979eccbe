/** The vehicle's picture, how old it is, and a warning when it stands still. */
import type { Setup, Tick } from '../../src/protocol/messages.ts';
import type { VideoTelemetry } from '../../src/protocol/telemetry.ts';
import { byId, setData, setText } from './dom.ts';

const FROZEN_MS = 350;
/** A browser that cannot keep up goes on showing motion, only ever later. */
const LATE_MS = 700;
const CHECK_MS = 50;
const RATE_MS = 1000;
const RTP_TICKS_PER_MS = 90;

function decodesH264(): boolean {
  return (
    RTCRtpReceiver.getCapabilities('video')?.codecs.some(({ mimeType }) => /h264/i.test(mimeType)) ?? false
  );
}

export interface PictureListener {
  onDelay(delayMs: number): void;
  onRate(kbps: number | undefined): void;
  /** When the frame on show left the encoder, on the agent's clock. Only where the vehicle asks for it. */
  onSeen(tick: number): void;
}

export class Picture {
  private readonly video = byId<HTMLVideoElement>('picture');
  private receiver: RTCRtpReceiver | undefined;
  /** Why this browser has no receiver, where the agent would not know. */
  private excuse = '';
  private camera: VideoTelemetry | undefined;
  private frameAtMs: number | undefined;
  private delayMs = 0;
  private framesDecoded = 0;
  /** The agent's clock less ours. */
  private clockOffsetMs: number | undefined;

  private received: { bytes: number; atMs: number } | undefined;
  private reportsAge = false;
  private throttleClosed = false;
  private isPilot = false;

  constructor(private readonly listener: PictureListener) {
    const exact = 'requestVideoFrameCallback' in this.video;
    if (exact) this.awaitFrame();
    const { video } = this;
    video.onresize = () => video.classList.toggle('wide', video.videoWidth > video.videoHeight * 1.7);
    setInterval(() => {
      if (!exact) void this.countFrames();
      this.check();
    }, CHECK_MS);
    setInterval(() => void this.measureRate(), RATE_MS);
  }

  /** Asks for the picture on this connection. Returns what shows it. */
  offer(connection: RTCPeerConnection, { media, vehicle }: Setup): () => void {
    const excuse =
      media.camera && !decodesH264()
        ? 'No video: this browser has no H.264 decoder. In Firefox, enable the OpenH264 plug-in.'
        : '';
    const wanted = media.camera && !excuse;
    const receiver = wanted
      ? connection.addTransceiver('video', { direction: 'recvonly' }).receiver
      : undefined;
    if (receiver) Object.assign(receiver, { jitterBufferTarget: 0 });
    return () => {
      this.clear();
      Object.assign(this, { receiver, excuse, clockOffsetMs: undefined });
      this.reportsAge = vehicle.link.pictureMs !== undefined;
      if (receiver) this.video.srcObject = new MediaStream([receiver.track]);
    };
  }

  /** An old picture must not pass for the view. */
  clear(): void {
    this.video.srcObject = null;
    this.receiver = undefined;
    this.camera = undefined;
    this.frameAtMs = undefined;
    this.framesDecoded = 0;
    this.received = undefined;
    this.throttleClosed = false;
  }

  showCamera(camera: VideoTelemetry): void {
    this.camera = camera;
  }

  hear({ picture_old, pilot }: Tick): void {
    this.throttleClosed = picture_old === true;
    this.isPilot = pilot === 'you' || pilot === 'nobody';
  }

  setClock(roundTripMs: number, { tick }: Tick): void {
    this.clockOffsetMs = tick + roundTripMs / 2 - performance.now();
  }

  private awaitFrame(): void {
    this.video.requestVideoFrameCallback((_now, { rtpTimestamp, expectedDisplayTime }) => {
      this.awaitFrame();
      if (this.receiver) this.onFrame(rtpTimestamp, expectedDisplayTime);
    });
  }

  private onFrame(rtpTimestamp: number | undefined, shownAtMs: number): void {
    this.frameAtMs = performance.now();
    if (this.clockOffsetMs === undefined) return;
    const tick = shownAtMs + this.clockOffsetMs;
    // The agent stamps each frame with its own clock as it leaves the encoder. `| 0` undoes the wrap.
    const stamp = rtpTimestamp ?? this.receiver?.getSynchronizationSources()[0]?.rtpTimestamp;
    this.delayMs =
      stamp === undefined ? 0 : Math.max(0, ((tick * RTP_TICKS_PER_MS - stamp) | 0) / RTP_TICKS_PER_MS);
    if (stamp !== undefined) this.listener.onDelay(this.delayMs);
    if (this.reportsAge) this.listener.onSeen(tick - this.delayMs);
  }

  private async inbound(): Promise<RTCInboundRtpStreamStats | undefined> {
    let found: RTCInboundRtpStreamStats | undefined;
    (await this.receiver?.getStats().catch(() => undefined))?.forEach((stats: RTCInboundRtpStreamStats) => {
      if (stats.type === 'inbound-rtp') found = stats;
    });
    return found;
  }

  /** For Firefox before 132, which does not announce frames. */
  private async countFrames(): Promise<void> {
    const { framesDecoded = 0 } = (await this.inbound()) ?? {};
    if (framesDecoded <= this.framesDecoded) return;
    this.framesDecoded = framesDecoded;
    this.onFrame(undefined, performance.now());
  }

  private async measureRate(): Promise<void> {
    const bytes = (await this.inbound())?.bytesReceived;
    const [before, atMs] = [this.received, performance.now()];
    this.received = bytes === undefined ? undefined : { bytes, atMs };
    this.listener.onRate(
      before && bytes !== undefined ? (8 * (bytes - before.bytes)) / (atMs - before.atMs) : undefined,
    );
  }

  private check(): void {
    const [state, text] = this.condition();
    const alarms = [
      (state === 'frozen' || state === 'late') && `Picture ${state}`,
      this.throttleClosed && 'No throttle without a picture',
    ];
    setData(document.body, 'picture', state);
    setText(byId('picture-note'), text);
    setText(byId('picture-alarm'), alarms.filter(Boolean).join('. '));
    setText(byId('link-limit'), this.receiver ? this.limit() : '');
  }

  private limit(): string {
    const limited = this.camera?.limited;
    if (limited === 'all' && this.isPilot) return 'The link limits the picture';
    return limited && !this.isPilot ? "The link is narrow: the pilot's picture comes first" : '';
  }

  private condition(): [state: 'live' | 'late' | 'frozen' | 'none', text: string] {
    const { frameAtMs, camera } = this;
    const detail = camera?.detail ?? '';
    if (frameAtMs !== undefined) {
      if (performance.now() - frameAtMs > FROZEN_MS) return ['frozen', detail];
      return [this.delayMs > LATE_MS ? 'late' : 'live', camera?.state === 'running' ? detail : ''];
    }
    if (!camera) return ['none', ''];
    if (!this.receiver) return ['none', this.excuse || detail || 'There is a camera now. Reload to see it.'];
    const why = detail || camera.hint;
    return ['none', why ? `No video: ${why}` : 'Waiting for the picture…'];
  }
}
