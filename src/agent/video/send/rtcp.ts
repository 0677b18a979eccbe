/** What a viewer tells us: lost packets and pictures (RFC 4585), and arrival times (transport-wide-cc-extensions-01). */

export type Feedback =
  | { kind: 'nack'; sequences: number[] }
  | { kind: 'keyframe' }
  /** For each packet from `first` on: when it arrived, on the viewer's clock, or null if it has not. */
  | { kind: 'arrivals'; first: number; arrivalsMs: (number | null)[] };

const TYPE = { transport: 205, payload: 206 };
const FORMAT = { nack: 1, arrivals: 15, pli: 1, fir: 4 };
const BODY_AT = 12;
/** More than we keep track of. */
const MAX_PACKETS = 1024;

function nack(body: Buffer): Feedback {
  const sequences: number[] = [];
  for (let at = 0; at + 4 <= body.length && sequences.length < MAX_PACKETS; at += 4) {
    const [first, following] = [body.readUInt16BE(at), body.readUInt16BE(at + 2)];
    sequences.push(first);
    for (let bit = 0; bit < 16; bit++) if ((following >> bit) & 1) sequences.push((first + bit + 1) & 0xffff);
  }
  return { kind: 'nack', sequences };
}

/** Each status is the size in bytes of that packet's delta, with 0 for one that did not arrive. */
function addStatuses(statuses: number[], chunk: number, count: number): void {
  if (chunk < 0x8000) {
    for (let run = chunk & 0x1fff; run > 0 && statuses.length < count; run--) statuses.push(chunk >> 13);
    return;
  }
  const bits = chunk & 0x4000 ? 2 : 1;
  for (let shift = 14 - bits; shift >= 0 && statuses.length < count; shift -= bits)
    statuses.push((chunk >> shift) & ((1 << bits) - 1));
}

function arrivals(body: Buffer): Feedback | undefined {
  if (body.length < 8 || body.readUInt16BE(2) > MAX_PACKETS) return undefined;
  const count = body.readUInt16BE(2);
  const statuses: number[] = [];
  let at = 8;
  for (; statuses.length < count && at + 2 <= body.length; at += 2)
    addStatuses(statuses, body.readUInt16BE(at), count);
  if (statuses.includes(3) || statuses.reduce((sum, bytes) => sum + bytes, at) > body.length)
    return undefined;
  let atMs = 64 * body.readIntBE(4, 3);
  const arrivalsMs = statuses.map((bytes) => {
    if (bytes === 0) return null;
    atMs += (bytes === 1 ? body.readUInt8(at) : body.readInt16BE(at)) / 4;
    at += bytes;
    return atMs;
  });
  return { kind: 'arrivals', first: body.readUInt16BE(0), arrivalsMs };
}

/** Never throws. What is cut short or of no use to us is left out. */
export function parseRtcp(compound: Buffer): Feedback[] {
  const found: (Feedback | undefined)[] = [];
  for (let at = 0; at + 4 <= compound.length; ) {
    const end = at + 4 * (compound.readUInt16BE(at + 2) + 1);
    if (end > compound.length) break;
    const [format, type] = [compound.readUInt8(at) & 0x1f, compound.readUInt8(at + 1)];
    const body = compound.subarray(at + BODY_AT, end);
    if (type === TYPE.transport && format === FORMAT.nack) found.push(nack(body));
    if (type === TYPE.transport && format === FORMAT.arrivals) found.push(arrivals(body));
    if (type === TYPE.payload && (format === FORMAT.pli || format === FORMAT.fir))
      found.push({ kind: 'keyframe' });
    at = end;
  }
  return found.flatMap((each) => each ?? []);
}
