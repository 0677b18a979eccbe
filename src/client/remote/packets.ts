/** The three MQTT 3.1.1 packets that a client sends, and the one that needs reading. A library would treble the page. */
import type { BrokerAddress } from '../../protocol/remote/link.ts';

const PROTOCOL_LEVEL = 4;
const FLAGS = { user: 0x80, password: 0x40, cleanSession: 0x02 };
/** We hang up long before, so we send no pings. */
const KEEP_ALIVE_S = 60;

function word(value: number): number[] {
  return [value >> 8, value & 0xff];
}

function text(value: string): number[] {
  const bytes = new TextEncoder().encode(value);
  return [...word(bytes.length), ...bytes];
}

function packet(type: number, body: number[]): Uint8Array<ArrayBuffer> {
  const header = [type];
  let length = body.length;
  for (; length >= 0x80; length >>= 7) header.push(0x80 | (length & 0x7f));
  return Uint8Array.from([...header, length, ...body]);
}

export function connectPacket(clientId: string, { user, password }: BrokerAddress): Uint8Array<ArrayBuffer> {
  const login = user ? [user, ...(password ? [password] : [])] : [];
  const flags = FLAGS.cleanSession | (login[0] ? FLAGS.user : 0) | (login[1] ? FLAGS.password : 0);
  const strings = [clientId, ...login].flatMap(text);
  return packet(0x10, [...text('MQTT'), PROTOCOL_LEVEL, flags, ...word(KEEP_ALIVE_S), ...strings]);
}

export function subscribePacket(id: number, topic: string): Uint8Array<ArrayBuffer> {
  return packet(0x82, [...word(id), ...text(topic), 0]);
}

export function publishPacket(topic: string, payload: Uint8Array): Uint8Array<ArrayBuffer> {
  return packet(0x30, [...text(topic), ...payload]);
}

export function firstWord([high = 0, low = 0]: Uint8Array): number {
  return (high << 8) | low;
}

export function readPublish(body: Uint8Array): { topic: string; payload: Uint8Array } {
  const end = 2 + firstWord(body);
  return { topic: new TextDecoder().decode(body.subarray(2, end)), payload: body.subarray(end) };
}
