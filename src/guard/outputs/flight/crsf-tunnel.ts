/** MSP inside CRSF. Each chunk has a status byte, and the first has MSP's header without "$M>" or "$X>". */

const SEQUENCE = 0x0f;
const FIRST = 0x10;
const VERSION = 0x60;
const VERSION_1 = 0x20;
const VERSION_2 = 0x40;
const ERROR = 0x80;
/** Longer than any reply that is asked for. In version 1, 255 announces another header. */
const MAX_PAYLOAD = 254;

/** A request with no payload. */
export function requestChunk(command: number): number[] {
  return command <= 0xff
    ? [FIRST | VERSION_1, 0, command]
    : [FIRST | VERSION_2, 0, command & 0xff, command >> 8, 0, 0];
}

interface Reply {
  command: number;
  size: number;
  payload: Buffer;
}

function begin(status: number, body: Buffer): Reply | undefined {
  if ((status & VERSION) === VERSION_1 && body.length >= 2)
    return { size: body.readUInt8(0), command: body.readUInt8(1), payload: body.subarray(2) };
  if ((status & VERSION) === VERSION_2 && body.length >= 5)
    return { command: body.readUInt16LE(1), size: body.readUInt16LE(3), payload: body.subarray(5) };
  return undefined;
}

/** Joins chunks into replies. One that lacks a chunk is dropped. */
export function replyJoiner(onReply: (command: number, payload: Buffer) => void): (chunk: Buffer) => void {
  let reply: Reply | undefined;
  let nextSequence = 0;
  return (chunk) => {
    const status = chunk[0] ?? ERROR;
    const body = chunk.subarray(1);
    if (status & ERROR) reply = undefined;
    else if (status & FIRST) reply = begin(status, body);
    else if (reply && (status & SEQUENCE) === nextSequence)
      reply.payload = Buffer.concat([reply.payload, body]);
    else reply = undefined;
    nextSequence = (status + 1) & SEQUENCE;

    if (reply && reply.size > MAX_PAYLOAD) reply = undefined;
    if (!reply || reply.payload.length < reply.size) return;
    onReply(reply.command, reply.payload.subarray(0, reply.size));
    reply = undefined;
  };
}
