/** The guard's half: appends compressed blocks to the file, off the event loop, and keeps it within its cap. */
import { mkdir, open, rename, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Vehicle } from '../../protocol/vehicle.ts';
import { FORMAT, type Line, VERSION } from '../../storage/recording/format.ts';
import { messageOf } from '../../system/errors.ts';
import type { Log } from '../../system/log.ts';
import { LeadIn } from './lead-in.ts';

/** One write a second is what a power cut can lose, and keeps the SD card's wear low. */
const BLOCK_MS = 1000;
const MAX_WAITING_BYTES = 4 << 20;

export class RecordingFile {
  private leadIn = new LeadIn();
  private waiting = '';
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();
  private needsHeader = true;
  private paused = false;

  constructor(
    private readonly path: string,
    private readonly maxBytes: number,
    private vehicle: Vehicle,
    private readonly log: Log,
  ) {}

  /** What comes from now on was driven with this vehicle, and gets its header. */
  fit(vehicle: Vehicle): void {
    this.writing = this.flush().then(() => {
      this.vehicle = vehicle;
      this.leadIn = new LeadIn();
      this.needsHeader = true;
    });
  }

  add(line: Line): void {
    this.append(`${JSON.stringify(line)}\n`);
  }

  append(text: string): void {
    // The steps are numbered, so a reader sees what a stalled card has cost.
    if (this.waiting.length < MAX_WAITING_BYTES) this.waiting += text;
    this.timer ??= setTimeout(() => void this.flush(), BLOCK_MS);
  }

  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.writing = this.writing.then(async () => {
      const text = this.waiting;
      this.waiting = '';
      this.timer = undefined;
      if (text !== '') await this.write(text).catch((error: unknown) => this.pause(error));
    });
    return this.writing;
  }

  private async write(text: string): Promise<void> {
    const leadIn = this.leadIn.next(text);
    const compress = promisify(gzip);
    const header = await compress(
      `${JSON.stringify({ type: 'header', format: FORMAT, version: VERSION, vehicle: this.vehicle })}\n`,
    );
    const block = await compress(text);
    const room = this.maxBytes / 2 - header.length - block.length;
    if (room < 0) throw new Error('one second of this drive is more than record.max_mb allows');
    const size = (await stat(this.path).catch(() => undefined))?.size ?? 0;
    if (size > room) await rename(this.path, `${this.path}.1`);
    const used = size > room ? 0 : size;
    if (used === 0) await mkdir(dirname(this.path), { recursive: true, mode: 0o700 });
    const blocks = used === 0 || this.needsHeader ? [header] : [];
    if (blocks.length > 0 && leadIn !== '') {
      const repeated = await compress(leadIn);
      if (used + repeated.length <= room) blocks.push(repeated);
    }
    const file = await open(this.path, 'a');
    try {
      await file.appendFile(Buffer.concat([...blocks, block]));
      await file.datasync();
    } finally {
      await file.close();
    }
    if (this.paused) this.log.info('Recording again');
    this.needsHeader = this.paused = false;
  }

  private pause(error: unknown): void {
    if (!this.paused) this.log.warn({ file: this.path }, `Recording has paused: ${messageOf(error)}`);
    this.needsHeader = this.paused = true;
  }
}
