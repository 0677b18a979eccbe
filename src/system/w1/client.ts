/**
 * Requests to the kernel's w1 connector, matched with their replies. Its socket must be in no group: the
 * kernel waits for room for a reply, even inside our send(), so one that events had filled would hang us.
 */

import { nowMs } from '../clock.ts';
import { type ConnectorMessage, messagesFrom } from '../netlink/connector.ts';
import type { Connect, Link } from '../netlink/socket.ts';
import {
  decodeW1,
  encodeW1,
  masterIds,
  roms,
  statusName,
  W1,
  type W1Message,
  type W1Request,
} from '../netlink/w1.ts';
import { type Listing, slaveId } from './ids.ts';
import { listMasters, listSlaves } from './requests.ts';

/** Commands wait for the bus's own thread, which may be in a search. */
const COMMAND_TIMEOUT_MS = 2000;
/** This one is answered before send() returns, or never. */
const LIST_MASTERS_TIMEOUT_MS = 50;
/** Unanswered commands pile up in the kernel, so a silent one is seldom asked. */
const RETRY_MS = 30_000;
/** A data reply's ack is seq + 1, which must never wrap round to a status reply's 0. */
const LAST_SEQ = 0xffff_fffe;

export type Answer =
  { outcome: 'ok'; data: Buffer } | { outcome: 'refused'; error: string } | { outcome: 'silent' };

interface Pending {
  request: W1Request;
  data: Buffer[];
  statuses: number;
  timer: NodeJS.Timeout;
  resolve(answer: Answer): void;
}

export class W1Client {
  private readonly link: Link;
  private readonly pending = new Map<number, Pending>();
  private seq = 0;
  private retryAtMs = 0;

  constructor(connect: Connect) {
    this.link = connect({
      onDatagram: (datagram) => {
        for (const envelope of messagesFrom(W1, datagram)) this.hear(envelope);
      },
      onOverrun: () => {
        // Any of their replies may be among the lost.
        for (const seq of [...this.pending.keys()])
          this.settle(seq, { outcome: 'refused', error: 'ENOBUFS' });
      },
    });
  }

  /** False for a while after a request got no answer, unless an answer comes late. */
  get worthAsking(): boolean {
    return nowMs() >= this.retryAtMs;
  }

  ask(request: W1Request): Promise<Answer> {
    this.seq = (this.seq % LAST_SEQ) + 1;
    const { seq } = this;
    const giveUp = (): void => {
      if (this.settle(seq, { outcome: 'silent' })) this.retryAtMs = nowMs() + RETRY_MS;
    };
    return new Promise((resolve) => {
      const timeoutMs = request.type === 'list_masters' ? LIST_MASTERS_TIMEOUT_MS : COMMAND_TIMEOUT_MS;
      // Timers run before reads, and after a stall the reply may be there already.
      const timer = setTimeout(() => setImmediate(giveUp), timeoutMs);
      this.pending.set(seq, { request, data: [], statuses: 0, timer, resolve });
      if (this.link.send(encodeW1(seq, request))) giveUp();
    });
  }

  /** Nothing unless the kernel told all of it. */
  async list(): Promise<Listing | undefined> {
    const masters = await this.ask(listMasters());
    if (masters.outcome !== 'ok') return undefined;
    const listing: Listing = { masters: new Set(), slaves: new Map() };
    for (const master of masterIds(masters.data).sort((a, b) => a - b)) {
      const slaves = await this.ask(listSlaves(master));
      if (slaves.outcome === 'refused' && slaves.error === 'ENODEV') continue;
      if (slaves.outcome !== 'ok') return undefined;
      listing.masters.add(master);
      for (const rom of roms(slaves.data)) listing.slaves.set(slaveId(rom), master);
    }
    return listing;
  }

  /** Open requests are never settled. */
  close(): void {
    for (const { timer } of this.pending.values()) clearTimeout(timer);
    this.pending.clear();
    this.link.close();
  }

  private hear({ seq, ack, data }: ConnectorMessage): void {
    this.retryAtMs = 0;
    for (const message of decodeW1(data).messages) {
      const pending = this.pending.get(seq);
      if (pending && pending.request.type === message.name) this.takeReply(seq, ack, pending, message);
    }
  }

  private takeReply(seq: number, ack: number, pending: Pending, message: W1Message): void {
    if (message.status !== 0) {
      this.settle(seq, { outcome: 'refused', error: statusName(message.status) });
      return;
    }
    if (ack === 0) pending.statuses++;
    else if (ack !== seq + 1) return;
    else if (message.name === 'list_masters') pending.data.push(message.data);
    else pending.data.push(...message.commands.map(({ data }) => data));
    if (pending.statuses >= pending.request.commands.length)
      this.settle(seq, { outcome: 'ok', data: Buffer.concat(pending.data) });
  }

  private settle(seq: number, answer: Answer): boolean {
    const pending = this.pending.get(seq);
    clearTimeout(pending?.timer);
    pending?.resolve(answer);
    return this.pending.delete(seq);
  }
}
