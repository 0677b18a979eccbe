/** One end of the socket pair between guard and agent. Node's streams cost more per message than the control core does. */
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { addon, type Poller } from '../system/addon.ts';
import { APPLIED_BYTES, APPLIED_MARK, packApplied, unpackApplied } from './applied-record.ts';
import { packArmed, RECORD_BYTES, unpackArmed } from './armed-record.ts';
import type { Applied, PulseFrame, ToAgent, ToGuard } from './messages.ts';

const { EAGAIN, EINTR } = constants.errno;
const NEWLINE = 10;
const READ_BYTES = 64 * 1024;
const MAX_LINE_BYTES = 4 << 20;

export interface PipeListener {
  onLine(line: string): void;
  onArmedFrame?(frame: PulseFrame): void;
  onApplied?(applied: Applied): void;
  /** Comes once, after the last message. */
  onClosed(): void;
}

function encode(message: ToAgent | ToGuard): Uint8Array {
  if (message.type === 'frame' && message.phase === 'armed') return packArmed(message);
  return message.type === 'applied' ? packApplied(message) : Buffer.from(`${JSON.stringify(message)}\n`);
}

export class PipeEnd {
  /** What the other end has not had room for yet. */
  unsentBytes = 0;
  private readonly unsent: Buffer[] = [];
  private readonly poller: Poller;
  /** Starts with `keptBytes` of a message that has not ended yet. */
  private inbox = Buffer.allocUnsafeSlow(READ_BYTES);
  private view = new DataView(this.inbox.buffer);
  private keptBytes = 0;
  private closed = false;

  constructor(
    private readonly fd: number,
    private readonly listener: PipeListener,
  ) {
    this.poller = new (addon().Poller)(fd, () => this.onReady());
    this.poller.watch(true, false);
  }

  /** Never blocks. A message for an end that has gone is dropped; the next read tells of that. */
  send(message: ToAgent | ToGuard): void {
    if (this.closed) return;
    const bytes = encode(message);
    const sent = this.unsent.length === 0 ? this.offer(bytes) : 0;
    if (sent === bytes.length) return;
    this.unsentBytes += bytes.length - sent;
    if (this.unsent.push(Buffer.from(bytes.subarray(sent))) === 1) this.poller.watch(true, true);
  }

  private offer(bytes: Uint8Array): number {
    const sent = addon().send(this.fd, bytes);
    if (sent >= 0) return sent;
    return sent === -EAGAIN || sent === -EINTR ? 0 : bytes.length;
  }

  private onReady(): void {
    if (this.unsent.length > 0) this.flush();
    const room = this.keptBytes === 0 ? this.inbox : this.inbox.subarray(this.keptBytes);
    const length = addon().receive(this.fd, room);
    if (length > 0) this.deliver(this.keptBytes + length);
    else if (length !== -EAGAIN && length !== -EINTR) this.close();
  }

  private flush(): void {
    const rest = Buffer.concat(this.unsent.splice(0));
    this.unsentBytes -= this.offer(rest);
    if (this.unsentBytes > 0) this.unsent.push(rest.subarray(-this.unsentBytes));
    else this.poller.watch(true, false);
  }

  private deliver(filled: number): void {
    const { inbox, listener } = this;
    let start = 0;
    while (start < filled) {
      const isArmed = inbox[start] === 0;
      // To the guard it is no record, but a line that makes no sense.
      const isApplied = inbox[start] === APPLIED_MARK && listener.onApplied !== undefined;
      const end = isArmed
        ? start + RECORD_BYTES
        : isApplied
          ? start + APPLIED_BYTES
          : inbox.indexOf(NEWLINE, start) + 1;
      if (end === 0 || end > filled) break;
      if (isArmed) listener.onArmedFrame?.(unpackArmed(this.view, start));
      else if (isApplied) listener.onApplied?.(unpackApplied(this.view, start));
      else listener.onLine(inbox.toString('utf8', start, end - 1));
      start = end;
    }
    this.keptBytes = filled - start;
    if (this.keptBytes > 0) this.keep(start, filled);
  }

  private keep(start: number, filled: number): void {
    const old = this.inbox;
    if (this.keptBytes >= MAX_LINE_BYTES) {
      this.close();
      return;
    }
    if (this.keptBytes === old.length) {
      this.inbox = Buffer.allocUnsafeSlow(2 * old.length);
      this.view = new DataView(this.inbox.buffer);
    }
    old.copy(this.inbox, 0, start, filled);
  }

  private close(): void {
    this.closed = true;
    this.poller.close();
    closeSync(this.fd);
    this.listener.onClosed();
  }
}
