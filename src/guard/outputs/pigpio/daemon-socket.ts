/** pigpiod's socket protocol: four little-endian words each way, answered in order. */
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { codeOf, Failure, messageOf } from '../../../system/errors.ts';
import { writeNow } from '../../../system/write-now.ts';

export const COMMAND = {
  MODES: 0,
  WRITE: 4,
  PWM: 5,
  PRS: 6,
  PFS: 7,
  SERVO: 8,
  PIGPV: 26,
  PROC: 38,
  PROCD: 39,
  PROCR: 40,
  PROCP: 45,
  PROCU: 117,
} as const;

const HEADER_BYTES = 16;
const STATUS_BYTES = 44;
const READ_BYTES = 4096;
const GIVE_UP_MS = 2000;

const ERRORS: Record<number, string> = {
  [-2]: 'no such GPIO',
  [-7]: 'bad pulse width',
  [-41]: 'the daemon may not use this GPIO; see its -x option',
  [-57]: 'all 32 script slots are taken; restart pigpiod',
};

export interface Reply {
  /** Negative for an error. */
  result: number;
  extension: Buffer;
}

export function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  for (let i = 0; i < values.length; i++) bytes.writeUInt32LE((values[i] ?? 0) >>> 0, 4 * i);
  return bytes;
}

export class PigpiodSocket {
  private readonly waiting: { command: number; resolve(reply: Reply): void; reject(error: Error): void }[] =
    [];
  private unread = Buffer.alloc(0);
  private lost: Failure | undefined;
  private readonly patience = setTimeout(() => this.waiting.length > 0 && this.end('no answer'), GIVE_UP_MS);

  constructor(
    private readonly socket: Socket,
    readonly name: string,
  ) {
    socket.on('error', (error) => this.end(codeOf(error) ?? error.message));
    socket.on('close', () => this.end('it closed the connection'));
  }

  /** Fails only if the daemon is lost. */
  ask(command: number, p1 = 0, p2 = 0, extension?: Buffer): Promise<Reply> {
    if (this.lost) return Promise.reject(this.lost);
    const header = words(command, p1, p2, extension?.length ?? 0);
    this.send(extension ? Buffer.concat([header, extension]) : header);
    if (this.waiting.length === 0) this.patience.refresh();
    return new Promise((resolve, reject) => this.waiting.push({ command, resolve, reject }));
  }

  /** Fails on an error result too. `what` names the thing that was refused. */
  async demand(what: string, command: number, p1 = 0, p2 = 0, extension?: Buffer): Promise<number> {
    const { result } = await this.ask(command, p1, p2, extension);
    if (result >= 0) return result;
    throw new Failure(
      `${what}: pigpiod answered error ${result}${ERRORS[result] ? ` (${ERRORS[result]})` : ''}`,
    );
  }

  end(why = 'closed'): void {
    this.lost ??= new Failure(`${this.name} was lost: ${why}`);
    clearTimeout(this.patience);
    // A plain close would go on delivering commands that are stale by now.
    if (this.waiting.length > 0 && !this.socket.destroyed) this.socket.resetAndDestroy();
    else this.socket.destroy();
    for (const { reject } of this.waiting.splice(0)) reject(this.lost);
  }

  private send(bytes: Buffer): void {
    const { socket } = this;
    // Asked each time: a socket that has closed has no handle, and its number may be another file's by now.
    const fd = (socket as { _handle?: { fd: number } | null })._handle?.fd;
    const sent = fd !== undefined && socket.writableLength === 0 ? writeNow(fd, bytes) : 0;
    if (sent < bytes.length) socket.write(bytes.subarray(sent));
  }

  /** Takes what the socket has read. The bytes are copied. */
  hear(bytes: Uint8Array): void {
    this.unread = Buffer.concat([this.unread, bytes]);
    while (this.unread.length >= HEADER_BYTES) {
      const command = this.unread.readUInt32LE(0);
      const result = this.unread.readInt32LE(12);
      const extra = command === COMMAND.PROCP ? Math.max(0, result) : 0;
      if (command !== this.waiting[0]?.command || extra > STATUS_BYTES) {
        this.end('what answers there is not pigpiod');
        return;
      }
      if (this.unread.length < HEADER_BYTES + extra) return;
      this.waiting
        .shift()
        ?.resolve({ result, extension: this.unread.subarray(HEADER_BYTES, HEADER_BYTES + extra) });
      this.unread = this.unread.subarray(HEADER_BYTES + extra);
      this.patience.refresh();
    }
  }
}

export async function connectPigpiod({ host, port }: { host: string; port: number }): Promise<PigpiodSocket> {
  const name = `pigpiod at ${host}:${port}`;
  let why: string | undefined;
  // "pigpiod -l" listens on ::1 alone where there is IPv6.
  for (const address of host === 'localhost' ? ['127.0.0.1', '::1'] : [host]) {
    let daemon: PigpiodSocket | undefined;
    // Past the stream, which costs more for each answer than all that we do with it.
    const onread = {
      buffer: Buffer.alloc(READ_BYTES),
      callback(length: number, buffer: Uint8Array): boolean {
        daemon?.hear(buffer.subarray(0, length));
        return true;
      },
    };
    const socket = connect({ host: address, port, noDelay: true, onread });
    try {
      await once(socket, 'connect', { signal: AbortSignal.timeout(GIVE_UP_MS) });
      daemon = new PigpiodSocket(socket, name);
      return daemon;
    } catch (error) {
      socket.destroy();
      why ??= codeOf(error) === 'ABORT_ERR' ? 'no answer' : (codeOf(error) ?? messageOf(error));
    }
  }
  throw new Failure(
    `${name} cannot be reached (${why}). Start it with "sudo systemctl enable --now pigpiod", or correct output.host and output.port.`,
  );
}
