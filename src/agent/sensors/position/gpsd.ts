/** The connection to gpsd: one JSON object a line. Whatever is at that port gets only a small share of our time. */
import { connect, type Socket } from 'node:net';
import type { PositionConfig } from '../../../config/sections/position.ts';
import { nowMs } from '../../../system/clock.ts';
import { codeOf } from '../../../system/errors.ts';
import { type GpsdMessage, GpsdReports, type GpsListener } from './gpsd-reports.ts';

const WATCH = '?WATCH={"enable":true,"json":true};\n';
/** gpsd says nothing while its receiver does not, but it always answers this. */
const PING = '?DEVICES;\n';
const PING_AFTER_S = 2;
const GIVE_UP_AFTER_S = 5;
const RETRY_MS = [250, 500, 1000, 2000];

/** This much is read at a time, and the control loop has its turn before the next. */
const SLICE_BYTES = 8 * 1024;
const SLICE_GAP_MS = 5;
export const GPSD_LIMITS = {
  lineBytes: 32 * 1024,
  bytesPerSecond: 256 * 1024,
  linesPerSecond: 500,
  /** Lines that are not JSON objects. Each costs far more than a good one. */
  junkPerSecond: 10,
};

function parsed(line: string): GpsdMessage | undefined {
  try {
    const message: unknown = JSON.parse(line);
    return typeof message === 'object' && message !== null ? (message as GpsdMessage) : undefined;
  } catch {
    return undefined;
  }
}

/** One connection. `onEnded` comes once, with the end of the sentence "gpsd at HOST:PORT …". */
class Connection {
  private readonly socket: Socket;
  private readonly timer = setInterval(() => this.eachSecond(), 1000);
  private readonly inbox = Buffer.allocUnsafe(SLICE_BYTES);
  private unfinished = '';
  private spent = { bytes: 0, lines: 0, junk: 0 };
  private quietS = 0;
  private closed = false;

  constructor(
    address: { host: string; port: number },
    private readonly onMessage: (message: GpsdMessage) => void,
    private readonly onEnded: (why: string) => void,
  ) {
    const callback = (length: number): boolean => {
      this.read(this.inbox.toString('latin1', 0, length));
      setTimeout(() => this.socket.resume(), SLICE_GAP_MS);
      return false;
    };
    this.socket = connect({ ...address, onread: { buffer: this.inbox, callback } });
    this.socket.on('error', (error) =>
      this.end(`cannot be reached (${codeOf(error)}). Start it with "sudo systemctl enable --now gpsd".`),
    );
    this.socket.on('close', () => this.end('has closed the connection.'));
    this.socket.write(WATCH);
  }

  close(): void {
    this.closed = true;
    clearInterval(this.timer);
    this.socket.destroy();
  }

  private end(why: string): void {
    if (this.closed) return;
    this.close();
    this.onEnded(why);
  }

  private eachSecond(): void {
    this.spent = { bytes: 0, lines: 0, junk: 0 };
    this.quietS++;
    if (this.quietS === PING_AFTER_S) this.socket.write(PING);
    if (this.quietS >= GIVE_UP_AFTER_S) this.end('does not answer. Check position.port, or restart gpsd.');
  }

  private read(text: string): void {
    const { spent } = this;
    const lines = (this.unfinished + text).split('\n');
    const longest = Math.max(lines[0]?.length ?? 0, lines.at(-1)?.length ?? 0);
    this.unfinished = lines.pop() ?? '';
    spent.bytes += text.length;
    spent.lines += lines.length;
    if (longest > GPSD_LIMITS.lineBytes) this.end('sends a line that does not end. Check position.port.');
    // Reading more slowly would let old places queue up, and pass for new ones.
    if (spent.bytes > GPSD_LIMITS.bytesPerSecond || spent.lines > GPSD_LIMITS.linesPerSecond)
      this.end("sends too much. Lower the receiver's rate.");
    for (const line of lines) {
      if (this.closed) return;
      const message = parsed(line);
      if (message) {
        this.quietS = 0;
        this.onMessage(message);
      } else if (++spent.junk > GPSD_LIMITS.junkPerSecond) {
        this.end("does not speak gpsd's JSON. Check position.port.");
      }
    }
  }
}

/** Connects, and keeps connecting. */
export function watchGpsd(
  { host = '127.0.0.1', port = 2947, device }: PositionConfig,
  listener: GpsListener,
): { stop(): void } {
  let connection: Connection;
  let retry: NodeJS.Timeout | undefined;
  let failures = 0;
  let stopped = false;

  function open(): void {
    const reports = new GpsdReports(device, listener);
    const openedAtMs = nowMs();
    connection = new Connection(
      { host, port },
      (message) => reports.hear(message, nowMs()),
      (why) => {
        listener.onProblem(`gpsd at ${host}:${port} ${why}`);
        if (nowMs() - openedAtMs > 2000 * GIVE_UP_AFTER_S) failures = 0;
        if (!stopped) retry = setTimeout(open, RETRY_MS[failures++] ?? RETRY_MS.at(-1));
      },
    );
  }

  open();
  return {
    stop(): void {
      stopped = true;
      clearTimeout(retry);
      connection.close();
    },
  };
}
