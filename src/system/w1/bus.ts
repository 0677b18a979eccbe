/** Knows which masters and slaves there are: from the connector if it can, or else from uevents and sysfs. */
import { messagesFrom } from '../netlink/connector.ts';
import type { Link } from '../netlink/socket.ts';
import { decodeUevent } from '../netlink/uevent.ts';
import { decodeW1, W1, type W1Message } from '../netlink/w1.ts';
import { W1Client } from './client.ts';
import { isPhantom, type Listing, masterName, PHANTOM_HINT, slaveId } from './ids.ts';
import type { Links } from './links.ts';
import { connectorAdvice } from './survey.ts';
import { listSysfs } from './sysfs.ts';

export interface Notice {
  level: 'info' | 'warn';
  text: string;
}

export interface BusListener {
  onNotice(notice: Notice): void;
  onChange(): void;
}

export class Bus {
  /** Without the phantoms. */
  listing: Listing = { masters: new Set(), slaves: new Map() };
  /** Unset until the first listing. */
  way: 'connector' | 'sysfs' | undefined;
  lost = 0;
  sawPhantom = false;
  readonly client: W1Client | undefined;
  private readonly events: Link | undefined;
  private readonly uevents: Link | undefined;
  private toldWay: Bus['way'];
  private asking = false;
  private outdated = false;

  /** The links have subscribed already, so nothing falls between the listing and the events. */
  constructor(
    links: Links,
    private readonly listener: BusListener,
  ) {
    const onOverrun = (lost: number): void => this.onOverrun(lost);
    this.client = links.requests && new W1Client(links.requests);
    this.events = links.events?.({ onDatagram: (datagram) => this.onEvents(datagram), onOverrun });
    this.uevents = links.uevents?.({ onDatagram: (datagram) => this.onUevent(datagram), onOverrun });
  }

  get empty(): boolean {
    return this.listing.masters.size + this.listing.slaves.size === 0;
  }

  /** Says which way is in use and, if that is not the connector, why. */
  get wayText(): string {
    if (this.way === 'connector') return 'Watching 1-Wire through the kernel connector.';
    const why = this.client ? (this.events ? 'silent' : 'no_permission') : 'missing';
    return `Watching 1-Wire through ${this.uevents ? 'uevents and ' : ''}sysfs. ${connectorAdvice(why)}`;
  }

  /** Call this at the start and then regularly: uevents do not tell of removals. */
  poll(): void {
    if (this.way === 'connector' || this.asking) return;
    if (this.client?.worthAsking) this.list();
    else this.adopt(listSysfs(), 'sysfs');
  }

  close(): void {
    this.client?.close();
    this.events?.close();
    this.uevents?.close();
  }

  private list(): void {
    if (this.asking) this.outdated = true;
    else if (this.events && this.client) void this.ask(this.client);
    else this.adopt(listSysfs(), 'sysfs');
  }

  private async ask(client: W1Client): Promise<void> {
    this.asking = true;
    this.outdated = false;
    const listing = await client.list();
    this.asking = false;
    // An event that came meanwhile may be newer than the answer.
    if (this.outdated) this.list();
    else this.adopt(listing ?? listSysfs(), listing ? 'connector' : 'sysfs');
  }

  private onEvents(datagram: Buffer): void {
    for (const { data } of messagesFrom(W1, datagram))
      for (const event of decodeW1(data).messages) this.onEvent(event);
  }

  private onEvent({ name, id }: W1Message): void {
    // At once, so that a device that is back before the next listing is still seen to have gone.
    if (this.way && name === 'slave_remove') {
      const slaves = new Map(this.listing.slaves);
      slaves.delete(slaveId(id));
      this.adopt({ ...this.listing, slaves }, this.way);
    }
    // A new slave's event does not name its master.
    this.list();
  }

  private onUevent(datagram: Buffer): void {
    if (decodeUevent(datagram)?.path.includes('/w1_bus_master')) this.list();
  }

  private onOverrun(lost: number): void {
    this.lost += lost;
    this.tell('warn', `Missed ${lost} of the kernel's messages. Listing the 1-Wire bus again`);
    this.list();
  }

  private adopt(next: Listing, way: NonNullable<Bus['way']>): void {
    const before = this.listing;
    const first = this.way === undefined;
    const phantoms = [...next.slaves.keys()].filter(isPhantom);
    for (const id of phantoms) next.slaves.delete(id);
    this.listing = next;
    this.way = way;

    if (!this.empty && way !== this.toldWay) {
      this.toldWay = way;
      this.tell('info', this.wayText);
    }
    if (phantoms.length > 0 && !this.sawPhantom) {
      this.sawPhantom = true;
      this.tell('warn', PHANTOM_HINT);
    }
    const [had, has] = [names(before), names(next)];
    const gone = had.filter((name) => !has.includes(name)).reverse();
    const come = has.filter((name) => !had.includes(name));
    for (const name of gone) this.tell('info', `${name} removed`);
    for (const name of come) this.tell('info', `${name} added`);
    if (first || gone.length + come.length > 0) this.listener.onChange();
  }

  private tell(level: Notice['level'], text: string): void {
    this.listener.onNotice({ level, text });
  }
}

function names({ masters, slaves }: Listing): string[] {
  return [...[...masters].map(masterName), ...slaves.keys()];
}
