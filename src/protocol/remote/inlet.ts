/**
 * Cuts a broker's bytes into MQTT 3.1.1 packets, within limits. Both ends steer on the thread that reads the broker,
 * and a parser that took whatever came could be made to stall it, or to hold 256 MB.
 */
import { RateLimit } from '../rate-limit.ts';

/** First bytes. A retained message has another, and so has one that would have to be stored and acknowledged. */
export const PACKET = { connack: 0x20, publish: 0x30, suback: 0x90, pingresp: 0xd0 } as const;
const WANTED: readonly number[] = Object.values(PACKET);
const MAX_LENGTH_BYTES = 4;

export interface InletLimits {
  /** A longer packet is passed over. */
  packetBytes: number;
  bytes: { perSecond: number; burst: number };
  packets: { perSecond: number; burst: number };
}

export interface Packet {
  whole: Uint8Array;
  /** What follows the type and the length. */
  body: Uint8Array;
}

export class Inlet {
  private readonly bytes: RateLimit;
  private readonly packets: RateLimit;
  private header: number[] = [];
  /** Of the current packet's body. */
  private missingBytes = 0;
  private packet: Packet | undefined;

  constructor(private readonly limits: InletLimits) {
    this.bytes = new RateLimit(limits.bytes.perSecond, limits.bytes.burst);
    this.packets = new RateLimit(limits.packets.perSecond, limits.packets.burst);
  }

  /** The packets that this completes. Throws at a flood or at what is not MQTT: hang up then. */
  read(chunk: Uint8Array, nowMs: number): Packet[] {
    if (!this.bytes.allows(nowMs, chunk.length)) throw new Error('it sends too much');
    const complete: Packet[] = [];
    for (let at = 0; at < chunk.length; ) {
      if (this.missingBytes === 0) {
        if (!this.readHeader(chunk[at++] as number, nowMs)) continue;
      } else {
        const part = chunk.subarray(at, at + this.missingBytes);
        this.packet?.body.set(part, this.packet.body.length - this.missingBytes);
        this.missingBytes -= part.length;
        at += part.length;
      }
      if (this.missingBytes === 0 && this.packet) complete.push(this.packet);
    }
    return complete;
  }

  /** Whether this byte ends a header. */
  private readHeader(byte: number, nowMs: number): boolean {
    const { header } = this;
    header.push(byte);
    if (header.length === 1) return false;
    if (byte >= 0x80) {
      if (header.length > MAX_LENGTH_BYTES) throw new Error('it does not speak MQTT');
      return false;
    }
    if (!this.packets.allows(nowMs)) throw new Error('it sends too many messages');
    const [type = 0, ...digits] = header;
    this.missingBytes = digits.reduceRight((length, digit) => length * 128 + (digit & 0x7f), 0);
    this.header = [];
    this.packet = undefined;
    if (WANTED.includes(type) && this.missingBytes <= this.limits.packetBytes) {
      const whole = new Uint8Array(header.length + this.missingBytes);
      whole.set(header);
      this.packet = { whole, body: whole.subarray(header.length) };
    }
    return true;
  }
}
