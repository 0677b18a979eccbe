/** One connection on a SOCK_SEQPACKET socket: whole packets in, whole packets out, never blocking. */
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { LIMITS } from '../../../protocol/limits.ts';
import { addon, type Poller } from '../../../system/addon.ts';

const { EAGAIN, EINTR, ECONNRESET } = constants.errno;

/** Packets for each turn of the event loop. The rest wait in the kernel, which holds the sender back. */
const BATCH = 64;
const MAX_UNSENT_BYTES = 2 << 20;
/** What a queued packet costs beyond its own bytes. */
const PACKET_OVERHEAD = 32;

const inbox = Buffer.allocUnsafeSlow(LIMITS.messageBytes);

export interface PacketListener {
  /** The buffer is used again for the next packet. */
  onPacket(packet: Buffer): void;
  onOversized(): void;
  onClosed(): void;
  /** While this is true nothing is read. */
  congested(): boolean;
}

export class PacketConnection {
  private readonly poller: Poller;
  /** As latin1 text, which is far lighter than a Buffer each. */
  private unsent: string[] = [];
  private unsentBytes = 0;
  private closed = false;

  constructor(
    private readonly fd: number,
    private readonly listener: PacketListener,
  ) {
    this.poller = new (addon().Poller)(fd, () => this.onReady());
    this.watch();
  }

  /** Whether the peer has left, though its last packets may still be waiting. */
  get hungUp(): boolean {
    return addon().hungUp(this.fd);
  }

  /** A peer that does not read loses what we send once the queue is full. */
  send(packet: Buffer): void {
    if (this.unsent.length === 0 && addon().send(this.fd, packet) !== -EAGAIN) return;
    if (this.unsentBytes > MAX_UNSENT_BYTES) return;
    this.unsent.push(packet.toString('latin1'));
    this.unsentBytes += packet.length + PACKET_OVERHEAD;
    if (this.unsent.length === 1) this.watch();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.poller.close();
    closeSync(this.fd);
    this.listener.onClosed();
  }

  private watch(): void {
    this.poller.watch(true, this.unsent.length > 0);
  }

  private onReady(): void {
    if (this.unsent.length > 0) this.flush();
    for (let i = 0; i < BATCH && !this.closed; i++) {
      if (this.listener.congested()) {
        this.poller.watch(false, false);
        setTimeout(() => this.watch(), 1);
        return;
      }
      const length = addon().receive(this.fd, inbox);
      if (length === -EAGAIN || length === -EINTR) return;
      // A reset only says that the peer left echoes unread. What it sent before leaving is still there.
      if (length === -ECONNRESET) continue;
      // An empty packet reads just as the end does.
      if (length < 0 || (length === 0 && this.hungUp && addon().unreadBytes(this.fd) <= 0)) this.close();
      else if (length > inbox.length) this.listener.onOversized();
      else this.listener.onPacket(inbox.subarray(0, length));
    }
  }

  private flush(): void {
    let sent = 0;
    for (const packet of this.unsent) {
      if (sent === 4 * BATCH || addon().send(this.fd, Buffer.from(packet, 'latin1')) === -EAGAIN) break;
      this.unsentBytes -= packet.length + PACKET_OVERHEAD;
      sent++;
    }
    if (sent > 0) this.unsent.splice(0, sent);
    if (this.unsent.length === 0) this.watch();
  }
}
