/** The vehicle's picture, how old it is, and a warning when it stands still. */
import type { Setup, Tick } from '../../src/protocol/messages.ts';
import type { VideoTelemetry } from '../../src/protocol/telemetry.ts';
import { byId, setData, setText } from './dom.ts';

const FROZEN_MS = 350;
/** A browser that cannot keep up goes on showing motion, only ever later. */
const LATE_MS = 700;
const CHECK_MS = 50;
const RTP_TICKS_PER_MS = 90;

function decodesH264(): boolean {
  return (
    RTCRtpReceiver.getCapabilities('video')?.codecs.some(({ mimeType }) => /h264/i.test(mimeType)) ?? false
  );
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

  constructor(private readonly onDelay: (delayMs: number) => void) {
    const exact = 'requestVideoFrameCallback' in this.video;
    if (exact) this.awaitFrame();
    const { video } = this;
    video.onresize = () => video.classList.toggle('wide', video.videoWidth > video.videoHeight * 1.7);
    setInterval(() => {
      if (!exact) void this.countFrames();
      this.check();
    }, CHECK_MS);
  }

  receive(connection: RTCPeerConnection, { media }: Setup): void {
    this.receiver = undefined;
    this.clockOffsetMs = undefined;
    this.excuse =
      media.camera && !decodesH264()
        ? 'No video: this browser has no H.264 decoder. In Firefox, enable the OpenH264 plug-in.'
        : '';
    if (!media.camera || this.excuse) return;
    this.receiver = connection.addTransceiver('video', { direction: 'recvonly' }).receiver;
    Object.assign(this.receiver, { jitterBufferTarget: 0 });
    this.video.srcObject = new MediaStream([this.receiver.track]);
  }

  /** An old picture must not pass for the view. */
  clear(): void {
    this.video.srcObject = null;
    this.receiver = undefined;
    this.camera = undefined;
    this.frameAtMs = undefined;
    this.framesDecoded = 0;
  }

  showCamera(camera: VideoTelemetry): void {
    this.camera = camera;
  }

  setClock(roundTripMs: number, { tick }: Tick): void {
    this.clockOffsetMs = tick + roundTripMs / 2 - performance.now();
  }

  private awaitFrame(): void {
    this.video.requestVideoFrameCallback((_now, { rtpTimestamp, expectedDisplayTime }) => {
      this.awaitFrame();
      if (!this.receiver) return;
      this.frameAtMs = performance.now();
      if (rtpTimestamp === undefined || this.clockOffsetMs === undefined) return;
      // The agent stamps each frame with its own clock as it leaves the encoder. `| 0` undoes the wrap.
      const age = ((expectedDisplayTime + this.clockOffsetMs) * RTP_TICKS_PER_MS - rtpTimestamp) | 0;
      this.delayMs = Math.max(0, age / RTP_TICKS_PER_MS);
      this.onDelay(this.delayMs);
    });
  }

  /** For Firefox before 132, which does not announce frames. */
  private async countFrames(): Promise<void> {
    const report = await this.receiver?.getStats().catch(() => undefined);
    report?.forEach(({ type, framesDecoded = 0 }: RTCInboundRtpStreamStats) => {
      if (type !== 'inbound-rtp' || framesDecoded <= this.framesDecoded) return;
      this.framesDecoded = framesDecoded;
      this.frameAtMs = performance.now();
    });
  }

  private check(): void {
    const [state, text] = this.condition();
    setData(document.body, 'picture', state);
    setText(byId('picture-note'), text);
    setText(byId('picture-alarm'), state === 'frozen' || state === 'late' ? `Picture ${state}` : '');
  }

  private condition(): [state: 'live' | 'late' | 'frozen' | 'none', text: string] {
    const { frameAtMs, camera } = this;
    const detail = camera?.detail ?? '';
    if (frameAtMs !== undefined) {
      if (performance.now() - frameAtMs > FROZEN_MS) return ['frozen', detail];
      return [this.delayMs > LATE_MS ? 'late' : 'live', ''];
    }
    if (!camera) return ['none', ''];
    if (!this.receiver) return ['none', this.excuse || detail || 'There is a camera now. Reload to see it.'];
    return ['none', detail ? `No video: ${detail}` : 'Waiting for the picture…'];
  }
}
