/** Cuts an Annex B byte stream into frames, as early as can be done safely. No I/O and no clock. */
import { isSlice, NAL, parameterSetId, typeOf } from './nal.ts';

export interface Picture {
  /** Its NAL units. A keyframe starts with every SPS and PPS that the stream has had. */
  nals: Buffer[];
  key: boolean;
}

const SHORT_START = Buffer.from([0, 0, 1]);
const MAX_FRAME_BYTES = 2 << 20;
const MAX_PARAMETER_SET = { id: 255, bytes: 1024 };

/** stdio and ffmpeg hand a long frame over in whole blocks, and the kernel splits a write of over 32 KiB. */
const BLOCK_BYTES = 4096;
const SPLIT_WRITE_BYTES = 32 * 1024;
const SPLIT_WRITE_WAIT_MS = 12;
const FRAMES_TO_LEARN = 10;
const LONGEST_WAIT_MS = 250;

/** Whether a NAL unit that follows a slice belongs to the next frame. */
function opensFrame(type: number, secondByte: number): boolean {
  // A set top bit is first_mb_in_slice = 0.
  return isSlice(type) ? secondByte >= 0x80 : type >= NAL.sei && type <= NAL.delimiter;
}

function withoutTrailingZeros(nal: Buffer): Buffer {
  let end = nal.length;
  while (end > 0 && nal[end - 1] === 0) end--;
  return nal.subarray(0, end);
}

/**
 * Annex B marks only where a frame starts, and waiting for the next one costs a whole frame of delay.
 * Encoders write a frame and then pause, so once one has shown that it does, the pause is taken as the end.
 */
export class FrameCutter {
  /** The bytes of the frame in hand, and where each of its NAL units starts. */
  private bytes: Buffer = Buffer.alloc(0);
  private starts: number[] = [];
  private scanned = 0;
  private hasSlice = false;
  /** By id: a stream may have several of each. */
  private readonly sps = new Map<number, Buffer>();
  private readonly pps = new Map<number, Buffer>();
  private frames = 0;
  /** When a read last ended in what looked like a whole frame, and whether it was large enough to be split. */
  private lull: { atMs: number; large: boolean } | undefined;
  private longestPauseMs: number | undefined;

  constructor(private readonly onPicture: (picture: Picture) => void) {}

  /** Returns how long a silence means that the frame in hand is whole. Call `flush` after it. */
  push(chunk: Buffer, atMs: number): number | undefined {
    this.learn(chunk, atMs);
    this.bytes = this.bytes.length > 0 ? Buffer.concat([this.bytes, chunk]) : chunk;
    this.scan();
    if (this.bytes.length > MAX_FRAME_BYTES) this.discard(this.bytes.length);
    if (!this.hasSlice) return undefined;
    if (chunk.length % BLOCK_BYTES === 0 || this.bytes.length % BLOCK_BYTES === 0) return LONGEST_WAIT_MS;
    const large = chunk.length >= SPLIT_WRITE_BYTES;
    this.lull = { atMs, large };
    if (this.frames < FRAMES_TO_LEARN) return LONGEST_WAIT_MS;
    if (this.longestPauseMs === undefined) return large ? SPLIT_WRITE_WAIT_MS : 0;
    return Math.min(LONGEST_WAIT_MS, SPLIT_WRITE_WAIT_MS + 3 * this.longestPauseMs);
  }

  flush(): void {
    if (this.hasSlice) this.cut(this.bytes.length);
  }

  /** Notices an encoder that pauses in mid-frame. */
  private learn(chunk: Buffer, atMs: number): void {
    const { lull } = this;
    this.lull = undefined;
    if (!lull || (lull.large && this.hasSlice)) return;
    const start = chunk.subarray(0, SHORT_START.length + 1).indexOf(SHORT_START);
    const header = start + SHORT_START.length;
    const opens =
      start !== -1 && chunk[0] === 0 && opensFrame(typeOf(chunk.subarray(header)), chunk[header + 1] ?? 0);
    if (!opens) this.longestPauseMs = Math.max(this.longestPauseMs ?? 0, atMs - lull.atMs);
  }

  private scan(): void {
    for (;;) {
      const found = this.bytes.indexOf(SHORT_START, this.scanned);
      const header = found + SHORT_START.length;
      if (found === -1 || header + 1 >= this.bytes.length) {
        this.scanned = found === -1 ? Math.max(this.scanned, this.bytes.length - 2) : found;
        return;
      }
      const type = typeOf(this.bytes.subarray(header));
      if (this.hasSlice && opensFrame(type, this.bytes[header + 1] ?? 0)) {
        this.cut(this.bytes[found - 1] === 0 ? found - 1 : found);
      } else {
        this.starts.push(header);
        this.hasSlice ||= isSlice(type);
        this.scanned = header;
      }
    }
  }

  private cut(end: number): void {
    const { bytes, starts } = this;
    const nals = starts.map((start, i) => {
      const next = starts[i + 1];
      return withoutTrailingZeros(
        bytes.subarray(start, next === undefined ? end : next - SHORT_START.length),
      );
    });
    this.discard(end);
    this.frames++;
    for (const nal of nals) this.remember(nal);
    const key = nals.some((nal) => typeOf(nal) === NAL.idr);
    // Some cameras send SPS and PPS only once, and no late joiner can decode without them.
    const head = key
      ? [...this.sps.values(), ...this.pps.values()]
      : nals.filter((nal) => typeOf(nal) === NAL.pps);
    this.onPicture({ nals: [...head, ...nals.filter((nal) => isSlice(typeOf(nal)))], key });
  }

  private remember(nal: Buffer): void {
    const sets = typeOf(nal) === NAL.sps ? this.sps : typeOf(nal) === NAL.pps ? this.pps : undefined;
    if (!sets || nal.length > MAX_PARAMETER_SET.bytes) return;
    const id = parameterSetId(nal);
    // A copy, or it would keep its whole frame in memory.
    if (id <= MAX_PARAMETER_SET.id) sets.set(id, Buffer.from(nal));
  }

  private discard(end: number): void {
    this.bytes = this.bytes.subarray(end);
    this.starts = [];
    this.scanned = 0;
    this.hasSlice = false;
  }
}
