/** H.264 in RTP (RFC 6184), with the header extensions that we use (RFC 8285). */

/** With its headers a packet stays under 1280 bytes, which a VPN carries whole. */
const MAX_PAYLOAD_BYTES = 1160;
const FU_A = 28;
const FIXED_HEADER_BYTES = 12;

/** A NAL unit, or a piece of one with the two bytes that say so. Every viewer's packets share it. */
export interface Fragment {
  prefix: number | undefined;
  body: Buffer;
}

export function fragments(nals: readonly Buffer[]): Fragment[] {
  return nals.flatMap((nal): Fragment[] => {
    if (nal.length <= MAX_PAYLOAD_BYTES) return [{ prefix: undefined, body: nal }];
    const header = nal[0] ?? 0;
    const count = Math.ceil((nal.length - 1) / (MAX_PAYLOAD_BYTES - 2));
    const size = Math.ceil((nal.length - 1) / count);
    return Array.from({ length: count }, (_, i) => {
      const edges = (i === 0 ? 0x80 : 0) | (i === count - 1 ? 0x40 : 0);
      const prefix = (((header & 0xe0) | FU_A) << 8) | edges | (header & 0x1f);
      return { prefix, body: nal.subarray(1 + i * size, 1 + (i + 1) * size) };
    });
  });
}

export interface RtpFormat {
  ssrc: number;
  payloadType: number;
  playoutDelayId: number | undefined;
  /** Of the transport-wide sequence number, which the browser reports each packet's arrival by. */
  transportId: number | undefined;
}

export class Packetizer {
  private readonly header: Buffer;
  private readonly transportAt: number | undefined;

  constructor(private readonly format: RtpFormat) {
    const { playoutDelayId, transportId } = format;
    // A playout delay of at least 0 and at most 0.
    const extensions = playoutDelayId ? [(playoutDelayId << 4) | 2, 0, 0, 0] : [];
    if (transportId)
      this.transportAt = FIXED_HEADER_BYTES + 4 + extensions.push((transportId << 4) | 1, 0, 0, 0) - 3;
    const block = extensions.length > 0 ? [0xbe, 0xde, 0, extensions.length / 4, ...extensions] : [];
    this.header = Buffer.concat([Buffer.alloc(FIXED_HEADER_BYTES), Buffer.from(block)]);
    this.header[0] = block.length > 0 ? 0x90 : 0x80;
    this.header.writeUInt32BE(format.ssrc, 8);
  }

  /** A session has one video track, so one number serves as both sequence numbers. */
  packet({ prefix, body }: Fragment, sequence: number, timestamp: number, last: boolean): Buffer {
    const { header } = this;
    const bodyAt = header.length + (prefix === undefined ? 0 : 2);
    const packet = Buffer.allocUnsafe(bodyAt + body.length);
    packet.set(header);
    packet[1] = this.format.payloadType | (last ? 0x80 : 0);
    packet.writeUInt16BE(sequence & 0xffff, 2);
    packet.writeUInt32BE(timestamp % 2 ** 32, 4);
    if (this.transportAt) packet.writeUInt16BE(sequence & 0xffff, this.transportAt);
    if (prefix !== undefined) packet.writeUInt16BE(prefix, header.length);
    packet.set(body, bodyAt);
    return packet;
  }
}
