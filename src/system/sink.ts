import { fstatSync, write } from 'node:fs';
import { Socket } from 'node:net';
import { writeNow } from './write-now.ts';

const MAX_WAITING_BYTES = 4 << 20;

type Writer = (text: string, done: () => void) => void;

/**
 * stdout or stderr that never blocks. With a stalled reader, a paused terminal or a full disk,
 * text is dropped. Node's own streams block on terminals and files.
 */
export class Sink {
  private waiting = '';
  private busy = false;
  private onIdle: (() => void)[] = [];
  private readonly writer: Writer;

  constructor(fd: number) {
    const stat = fstatSync(fd);
    this.writer = stat.isFIFO() || stat.isSocket() ? socketWriter(fd) : fileWriter(fd);
  }

  /** True while earlier text is still on its way. */
  get behind(): boolean {
    return this.busy;
  }

  write(text: string): void {
    if (this.waiting.length > MAX_WAITING_BYTES) return;
    this.waiting += text;
    if (this.busy) return;
    this.busy = true;
    // After the current input has reached the pins. A promise costs far less than another turn of the loop.
    void Promise.resolve().then(this.pump);
  }

  flushed(): Promise<void> {
    return this.busy ? new Promise((resolve) => this.onIdle.push(resolve)) : Promise.resolve();
  }

  private readonly pump = (): void => {
    if (this.waiting === '') {
      this.busy = false;
      while (this.onIdle.length > 0) this.onIdle.shift()?.();
      return;
    }
    const text = this.waiting;
    this.waiting = '';
    this.writer(text, this.pump);
  };
}

function socketWriter(fd: number): Writer {
  // This also makes the descriptor non-blocking.
  const socket = new Socket({ fd, readable: false, writable: true }).on('error', () => {}).unref();
  return (text, done) => {
    const written = socket.destroyed ? 0 : writeNow(fd, text);
    if (written === Buffer.byteLength(text)) done();
    else socket.write(Buffer.from(text).subarray(written), () => done());
  };
}

let poolWrites = 0;

/** Node cannot exit while one of its pool threads sits in a write. */
export function stuckInWrite(): boolean {
  return poolWrites > 0;
}

function fileWriter(fd: number): Writer {
  function writeAll(bytes: Buffer, done: () => void): void {
    poolWrites++;
    write(fd, bytes, (error, written) => {
      poolWrites--;
      if (error?.code === 'EAGAIN') setTimeout(writeAll, 20, bytes, done);
      else if (!error && written < bytes.length) writeAll(bytes.subarray(written), done);
      else done();
    });
  }
  return (text, done) => writeAll(Buffer.from(text), done);
}
