/** Looks at a camera's output for what would leave a browser with no picture. No I/O and no clock. */
import type { Picture } from './h264.ts';
import { isBSlice, NAL, profileOf, typeOf } from './nal.ts';

const RAW = 'With ffmpeg, end the command with "-c:v libx264 -tune zerolatency -pix_fmt yuv420p -f h264 -".';
const OTHER_FORMATS: [name: string, start: RegExp][] = [
  ['MP4', /^.{8}66747970/],
  ['Matroska', /^1a45dfa3/],
  ['FLV', /^464c5601/],
  ['MPEG-TS', /^47.{374}47/],
  ['MJPEG', /^ffd8ff/],
  ['H.265', /^(00)?000001(40|46)01/],
];
const HIGH_PROFILE = 100;
/** Two seconds at the usual rate, which is longer than a camera that has keyframes takes to the next. */
const FRAMES_WITHOUT_KEY = 60;

export class Inspector {
  /** Why no browser will show this stream properly. */
  fault: string | undefined;
  /** Why some will not. */
  hint: string | undefined;
  profile: number | undefined;
  /** Set when the output is not raw H.264 at all. */
  foreign = false;
  private started = false;
  private framesBeforeKey = 0;

  hearBytes(chunk: Buffer): void {
    if (this.started) return;
    this.started = true;
    const hex = chunk.toString('hex', 0, 200);
    const [name] = OTHER_FORMATS.find(([, start]) => start.test(hex)) ?? [];
    this.foreign = name !== undefined;
    if (name) this.fault = `The camera writes ${name}, not raw H.264. ${RAW}`;
  }

  hearPicture({ nals, key }: Picture): void {
    if (key) this.hearKeyframe(nals);
    else if (this.profile === undefined) this.awaitKeyframe();
    else if (nals.some(isBSlice))
      this.fault =
        'The stream has B-frames, which browsers cannot play live. Encode with "-bf 0" or "-tune zerolatency".';
  }

  private hearKeyframe(nals: Buffer[]): void {
    const sps = nals.find((nal) => typeOf(nal) === NAL.sps);
    if (!sps || !nals.some((nal) => typeOf(nal) === NAL.pps)) {
      this.fault =
        'The stream lacks its SPS or PPS. With ffmpeg, add "-bsf:v dump_extra", and leave out "global_header".';
      return;
    }
    if (this.profile === undefined) this.fault = undefined;
    this.profile = profileOf(sps);
    this.hint =
      this.profile > HIGH_PROFILE
        ? 'The stream is 10-bit, 4:2:2 or 4:4:4, which many browsers cannot decode. Encode with "-pix_fmt yuv420p".'
        : undefined;
  }

  private awaitKeyframe(): void {
    if (++this.framesBeforeKey === FRAMES_WITHOUT_KEY)
      this.fault ??=
        'The stream has had no IDR keyframe, and a browser can start only at one. Switch off intra refresh and open GOPs, and ask for one each second.';
  }
}
