/** A still or a recording of the picture, saved on the pilot's device. The vehicle does no work for either. */
import { byId, onPress, setPressed, setShown, setText } from './view/dom.ts';
import { notify } from './view/notices.ts';

/** WebM first: it takes a picture whose size changes with the link. */
const FORMATS = ['video/webm;codecs=vp8', 'video/webm', 'video/mp4'];
const BITS_PER_SECOND = 4_000_000;
/** A recording is in memory until it is saved, so a long one is saved in parts. */
const PART_BYTES = 100_000_000;
const CHECK_MS = 250;
const KEEP_URL_MS = 60_000;
/** Safari on iOS asks about each download in a dialog, which would cover Stop. */
const ASKS_FIRST = 'standalone' in navigator;

function fileName(extension: string): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  return `flybridge-${local.slice(0, 19).replace('T', '-').replaceAll(':', '')}.${extension}`;
}

function download(file: File): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS);
  notify(`Saved ${file.name}`);
}

export class Capture {
  private readonly video = byId<HTMLVideoElement>('picture');
  private readonly tool = byId('tool-record');
  private readonly format =
    window.MediaRecorder && FORMATS.find((type) => MediaRecorder.isTypeSupported(type));
  private readonly waiting: File[] = [];
  private recorder: MediaRecorder | undefined;
  /** Set from one press of the button to the next, also while the link is down. */
  private sinceMs: number | undefined;

  constructor(private readonly isDriving: () => boolean) {
    onPress(byId('tool-still'), () => this.takeStill());
    onPress(this.tool, () => this.toggle());
    addEventListener('beforeunload', (event) => {
      if (this.recorder || this.waiting.length > 0) event.preventDefault();
    });
    setInterval(() => this.check(), CHECK_MS);
  }

  fit(hasCamera: boolean): void {
    setShown(byId('capture'), hasCamera || this.sinceMs !== undefined);
  }

  private get hasPicture(): boolean {
    return this.video.srcObject !== null && this.video.videoWidth > 0;
  }

  private takeStill(): void {
    if (!this.hasPicture) {
      notify('There is no picture to save.');
      return;
    }
    const { videoWidth: width, videoHeight: height } = this.video;
    const canvas = Object.assign(document.createElement('canvas'), { width, height });
    canvas.getContext('2d')?.drawImage(this.video, 0, 0);
    const name = fileName('jpg');
    canvas.toBlob((blob) => this.save(blob ? [blob] : [], name), 'image/jpeg', 0.95);
  }

  private toggle(): void {
    if (this.sinceMs !== undefined) this.sinceMs = undefined;
    else if (!this.format) notify('This browser cannot record video.');
    else if (!this.hasPicture) notify('There is no picture to record.');
    else this.sinceMs = performance.now();
    this.check();
  }

  private check(): void {
    const { sinceMs } = this;
    const wanted = sinceMs !== undefined && this.hasPicture;
    // Each connection brings a new stream, and so a new file.
    if (this.recorder && (!wanted || this.recorder.stream !== this.video.srcObject)) this.endPart();
    if (wanted && !this.recorder) this.beginPart();
    const seconds = Math.floor((performance.now() - (sinceMs ?? 0)) / 1000);
    const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
    setText(byId('recorded'), sinceMs === undefined ? '' : clock);
    if (this.tool.ariaPressed !== String(sinceMs !== undefined)) setPressed(this.tool, sinceMs !== undefined);
    const next = this.isDriving() ? undefined : this.waiting.shift();
    if (next) download(next);
  }

  private beginPart(): void {
    const mimeType = this.format ?? '';
    const name = fileName(mimeType.includes('mp4') ? 'mp4' : 'webm');
    const chunks: Blob[] = [];
    let bytes = 0;
    const fail = (): void => {
      this.sinceMs = undefined;
      notify('The browser could not go on recording.');
    };
    try {
      const stream = this.video.srcObject as MediaStream;
      const recorder = new MediaRecorder(stream, { mimeType, videoBitsPerSecond: BITS_PER_SECOND });
      recorder.ondataavailable = ({ data }) => {
        chunks.push(data);
        bytes += data.size;
        if (bytes > PART_BYTES && this.recorder === recorder) this.endPart();
      };
      recorder.onstop = () => this.save(chunks, name);
      recorder.onerror = fail;
      recorder.start(1000);
      this.recorder = recorder;
    } catch {
      fail();
    }
  }

  private endPart(): void {
    if (this.recorder?.state !== 'inactive') this.recorder?.stop();
    this.recorder = undefined;
  }

  private save(parts: Blob[], name: string): void {
    const file = new File(parts, name, { type: parts[0]?.type ?? '' });
    if (file.size === 0) notify('Nothing was saved: no picture came.');
    else if (!ASKS_FIRST || !this.isDriving()) download(file);
    else {
      this.waiting.push(file);
      notify('It will be saved when you stop.');
    }
  }
}
