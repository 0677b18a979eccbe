/** A netlink socket on the event loop. It moves whole datagrams to and from the kernel. */
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { errnoName, type Poller } from '../addon.ts';
import { native } from './native.ts';

const { ENOBUFS, EMSGSIZE, ENOMSG } = constants.errno;

/** The connector's limit is 16 KiB and a uevent's is less. */
const INBOX_BYTES = 32_768;
/** A flood must leave the loop free for other work. */
const DATAGRAMS_PER_TURN = 32;

export interface Group {
  protocol: number;
  group: number;
}

/** A descriptor, or the errno's name. */
export type Opened = number | string;

/** A socket in no group, which takes no privilege. */
export function openNetlink(protocol: number): Opened {
  const fd = native().netlinkOpen(protocol);
  return fd < 0 ? errnoName(fd) : fd;
}

export function subscribe({ protocol, group }: Group): Opened {
  const fd = openNetlink(protocol);
  if (typeof fd === 'string') return fd;
  const joined = native().netlinkJoin(fd, group);
  if (joined >= 0) return fd;
  closeSync(fd);
  return errnoName(joined);
}

export interface SocketListener {
  onDatagram(datagram: Buffer): void;
  /** Datagrams were lost. It comes after those that were not, once the socket takes new ones again. */
  onOverrun(lost: number): void;
}

export type Link = Pick<NetlinkSocket, 'send' | 'close'>;
export type Connect = (listener: SocketListener) => Link;

/** Nothing if the socket did not open. */
export function over(fd: Opened): Connect | undefined {
  return typeof fd === 'string' ? undefined : (listener) => new NetlinkSocket(fd, listener);
}

export class NetlinkSocket {
  private readonly inbox = Buffer.allocUnsafeSlow(INBOX_BYTES);
  private poller: Poller | undefined;
  private overrun = false;
  private dropsTold = 0;
  private oversized = 0;

  /** Takes the descriptor over. */
  constructor(
    private readonly fd: number,
    private readonly listener: SocketListener,
  ) {
    this.poller = new (native().Poller)(fd, () => this.read());
    this.poller.watch(true, false);
  }

  /** Gives the errno's name if the kernel did not take it. */
  send(datagram: Buffer): string | undefined {
    if (!this.poller) return 'EBADF';
    const sent = native().send(this.fd, datagram);
    return sent < 0 ? errnoName(sent) : undefined;
  }

  close(): void {
    if (!this.poller) return;
    this.poller.close();
    this.poller = undefined;
    closeSync(this.fd);
  }

  private read(): void {
    for (let count = 0; count < DATAGRAMS_PER_TURN; count++) {
      if (!this.poller) return;
      const length = native().netlinkReceive(this.fd, this.inbox);
      if (length >= 0) {
        this.listener.onDatagram(Buffer.from(this.inbox.subarray(0, length)));
      } else if (length === -ENOBUFS || length === -EMSGSIZE) {
        this.overrun = true;
        if (length === -EMSGSIZE) this.oversized++;
      } else if (length !== -ENOMSG) {
        // Not sooner: after an overrun the kernel drops everything until the queue is empty.
        if (this.overrun) this.tellOverrun();
        return;
      }
    }
    // If that was the last datagram, the poller will not call again.
    if (this.overrun) setImmediate(() => this.read());
  }

  private tellOverrun(): void {
    const drops = Math.max(0, native().netlinkDrops(this.fd)) + this.oversized;
    const lost = Math.max(1, drops - this.dropsTold);
    this.dropsTold = drops;
    this.overrun = false;
    this.listener.onOverrun(lost);
  }
}
