/** A serial port that drops a frame rather than queue it. serialport opens it; its stream would buffer. */
import { readSync, writeSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { addon } from '../../../system/addon.ts';
import { nowMs } from '../../../system/clock.ts';
import { codeOf, Failure, messageOf } from '../../../system/errors.ts';

type Port = Extract<NonNullable<SerialPort['port']>, { poller: unknown }>;

/** More than this waiting in the kernel is a queue: about two frames. */
const MAX_UNSENT_BYTES = 64;
const STALL_MS = 200;

export async function loadSerialport(): Promise<typeof SerialPort> {
  const { SerialPort } = await import('serialport').catch(() => {
    throw new Failure('The serialport package is missing. Run "npm install" again.');
  });
  return SerialPort;
}

export function serialFailure(path: string, error: unknown): Failure {
  const why = messageOf(error).replace(/^Error:? /, '');
  let cure = 'Set output.device to a serial port.';
  if (/no such file/i.test(why))
    cure =
      'Plug it in, or correct output.device: "ls /dev/serial* /dev/ttyACM* /dev/ttyUSB*" lists the ports.';
  if (/permission denied/i.test(why))
    cure = 'Start flybridge with sudo, or run "sudo usermod -aG dialout $USER" and log in again.';
  if (/cannot lock|busy/i.test(why)) cure = `Another program has it: "sudo fuser -v ${path}" names it.`;
  return new Failure(`The serial port ${path} cannot be opened: ${why}. ${cure}`);
}

export class SerialLine {
  /** Why the line is of no more use. */
  broken: string | undefined;
  private readonly fd: number;
  private readonly inbox = Buffer.alloc(1024);
  private fullSinceMs: number | undefined;

  private constructor(
    private readonly path: string,
    private readonly port: Port,
    private readonly onBytes: (bytes: Buffer) => void,
  ) {
    this.fd = port.fd as number;
    this.listen();
  }

  static async open(path: string, baudRate: number, onBytes: (bytes: Buffer) => void): Promise<SerialLine> {
    const { binding } = await loadSerialport();
    // Loaded here, where its failure can be told, rather than at the first frame.
    addon();
    const port = await binding.open({ path, baudRate }).catch((error: unknown) => {
      throw serialFailure(path, error);
    });
    return new SerialLine(path, port as Port, onBytes);
  }

  /** In one write, because a pause inside a frame ends it. */
  send(frame: Buffer): void {
    if (this.broken) return;
    try {
      if (addon().unsentBytes(this.fd) <= MAX_UNSENT_BYTES && writeSync(this.fd, frame) === frame.length) {
        this.fullSinceMs = undefined;
        return;
      }
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') this.fail(messageOf(error));
    }
    this.fullSinceMs ??= nowMs();
    if (nowMs() - this.fullSinceMs > STALL_MS) this.fail('it takes no more data');
  }

  async close(): Promise<void> {
    // Stale frames must not go out later, and closing would wait for them.
    if (this.broken || this.fullSinceMs !== undefined) await this.port.flush().catch(() => {});
    this.fail('closed');
    await this.port.close();
  }

  private fail(why: string): void {
    this.broken ??= `The serial port ${this.path} was lost: ${why}`;
  }

  private listen(): void {
    this.port.poller.once('readable', (error: Error | null) => {
      const length = error || this.broken ? 0 : this.read();
      if (length === 0) return this.fail('it hung up');
      if (length > 0) this.onBytes(this.inbox.subarray(0, length));
      this.listen();
    });
  }

  /** 0 at the end, and -1 if there is nothing after all. */
  private read(): number {
    try {
      return readSync(this.fd, this.inbox);
    } catch (error) {
      return codeOf(error) === 'EAGAIN' ? -1 : 0;
    }
  }
}
