/** Reads the RTP that the pilot's browser sends (RFC 3550), and joins VP8 packets into frames (RFC 7741). */

export interface RtpPacket {
  payloadType: number;
  marker: boolean;
  sequence: number;
  timestamp: number;
  payload: Buffer;
}

export interface Vp8Frame {
  data: Buffer;
  /** Only a keyframe states it. */
  size: { width: number; height: number } | undefined;
}

const HEADER_BYTES = 12;
const MAX_FRAME_PACKETS = 1000;
const VP8_KEY_HEADER_BYTES = 10;

export function parseRtp(packet: Buffer): RtpPacket | undefined {
  const [first = 0, second = 0] = packet;
  let start = HEADER_BYTES + 4 * (first & 0x0f);
  if (first & 0x10) start += packet.length < start + 4 ? 4 : 4 + 4 * packet.readUInt16BE(start + 2);
  const end = packet.length - (first & 0x20 ? (packet.at(-1) ?? 0) : 0);
  if (first >> 6 !== 2 || start > end) return undefined;
  return {
    payloadType: second & 0x7f,
    marker: second >= 0x80,
    sequence: packet.readUInt16BE(2),
    timestamp: packet.readUInt32BE(4),
    payload: packet.subarray(start, end),
  };
}

function descriptorBytes([first = 0, flags = 0, pictureId = 0]: Buffer): number {
  if (!(first & 0x80)) return 1;
  const pictureIdBytes = flags & 0x80 ? 1 + (pictureId >> 7) : 0;
  return 2 + pictureIdBytes + (flags & 0x40 ? 1 : 0) + (flags & 0x30 ? 1 : 0);
}

/** Gives only frames that can be decoded: after a lost packet, none until a keyframe. */
export class Vp8Assembler {
  needsKeyframe = true;
  private parts: Buffer[] | undefined;
  private next: number | undefined;

  push({ payload, sequence, marker }: RtpPacket): Vp8Frame | undefined {
    const ahead = ((sequence - (this.next ?? sequence)) << 16) >> 16;
    if (ahead < 0 && ahead > -MAX_FRAME_PACKETS) return undefined;
    this.next = sequence + 1;
    if (ahead !== 0 || this.parts?.length === MAX_FRAME_PACKETS) {
      this.parts = undefined;
      this.needsKeyframe = true;
    }
    // Padding, sent to probe the link.
    if (payload.length === 0) return undefined;
    const startsFrame = ((payload[0] ?? 0) & 0x17) === 0x10;
    if (startsFrame) this.parts = [];
    this.parts?.push(payload.subarray(descriptorBytes(payload)));
    if (!marker || !this.parts) return undefined;

    const data = Buffer.concat(this.parts);
    this.parts = undefined;
    const key = data.length >= VP8_KEY_HEADER_BYTES && (data.readUInt8(0) & 1) === 0;
    if (!key) return this.needsKeyframe ? undefined : { data, size: undefined };
    this.needsKeyframe = false;
    return { data, size: { width: data.readUInt16LE(6) & 0x3fff, height: data.readUInt16LE(8) & 0x3fff } };
  }
}
