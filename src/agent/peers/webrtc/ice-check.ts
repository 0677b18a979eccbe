/**
 * A browser takes nothing from the board's new address until an ICE check has come from it. libjuice sends one only
 * every 4 to 6 s and cannot be asked for more, so on a silent link we send our own (RFC 8445, section 7.2.2).
 */
import { createHmac, randomBytes } from 'node:crypto';
import type { PeerConnection } from 'node-datachannel';
import { addon } from '../../../system/addon.ts';
import { hostPort } from './sdp.ts';

const BINDING_REQUEST = 1;
const MAGIC_COOKIE = 0x2112a442;
const ATTRIBUTE = { username: 0x6, integrity: 0x8, priority: 0x24, fingerprint: 0x8028, controlled: 0x8029 };
/** What libjuice gives an address that the peer learns from a check. */
const LEARNED_PRIORITY = 1_862_270_975;
const FINGERPRINT_MASK = 0x5354554e;

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value >>> 0);
  return bytes;
}

function attribute(type: number, value: Buffer): Buffer {
  return Buffer.concat([word((type << 16) | value.length), value, Buffer.alloc(-value.length & 3)]);
}

/** The header's length must already count the attribute that is computed over it. */
function withTrailer(
  message: Buffer,
  type: number,
  bytes: number,
  compute: (over: Buffer) => Buffer,
): Buffer {
  message.writeUInt16BE(message.length - 20 + 4 + bytes, 2);
  return Buffer.concat([message, attribute(type, compute(message))]);
}

/** Loading zlib for this would cost the agent memory. */
function crc32(bytes: Buffer): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

function bindingRequest(username: string, password: string): Buffer {
  const message = Buffer.concat([
    word(BINDING_REQUEST << 16),
    word(MAGIC_COOKIE),
    randomBytes(12),
    attribute(ATTRIBUTE.username, Buffer.from(username)),
    attribute(ATTRIBUTE.priority, word(LEARNED_PRIORITY)),
    attribute(ATTRIBUTE.controlled, randomBytes(8)),
  ]);
  const signed = withTrailer(message, ATTRIBUTE.integrity, 20, (over) =>
    createHmac('sha1', password).update(over).digest(),
  );
  return withTrailer(signed, ATTRIBUTE.fingerprint, 4, (over) => word(crc32(over) ^ FINGERPRINT_MASK));
}

function field(sdp: string, name: 'ufrag' | 'pwd'): string {
  return new RegExp(`^a=ice-${name}:(\\S{1,256})`, 'm').exec(sdp)?.[1] ?? '';
}

/** To the address that the session already sends to, and no other. */
export function sendCheck(connection: PeerConnection, offer: string): void {
  const { local, remote } = connection.getSelectedCandidatePair() ?? {};
  const answer = connection.localDescription()?.sdp ?? '';
  const ownPort = hostPort(answer);
  if (!remote || local?.type === 'relay' || ownPort === undefined) return;
  const request = bindingRequest(`${field(offer, 'ufrag')}:${field(answer, 'ufrag')}`, field(offer, 'pwd'));
  addon().sendFromPort(ownPort, remote.address, remote.port, request);
}
