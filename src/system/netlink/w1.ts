/** The w1 messages inside a cn_msg. The kernel keeps their header file to itself. */
import { getSystemErrorMap } from 'node:util';
import { encodeDatagram, service } from './connector.ts';
import { type Framed, items, layout, nameOf, split, wrap } from './layout.ts';

export const W1 = service(3);

export const W1_MSG = layout('w1_netlink_msg', {
  type: ['u8', 'A message type, from the table below'],
  status: ['u8', '0, or a positive errno'],
  len: ['u16', 'Bytes that follow: commands, or the u32 ids of list_masters'],
  id: ['u8[8]', "A slave's ROM (family, serial from its lowest byte, CRC), or a master's u32 id"],
});

export const W1_CMD = layout('w1_netlink_cmd', {
  cmd: ['u8', 'A command, from the table below'],
  res: ['u8', 'Reserved'],
  len: ['u16', 'Bytes that follow'],
});

export const W1_TYPES = {
  slave_add: [0, 'Event: a search found a slave. It does not name the master'],
  slave_remove: [1, 'Event: `slave_ttl` searches in a row missed a slave, or its master went'],
  master_add: [2, 'Event: a bus has come'],
  master_remove: [3, 'Event: a bus has gone'],
  master_cmd: [4, 'Commands for a bus, and their replies'],
  slave_cmd: [5, 'Commands for one slave, which the kernel selects first, and their replies'],
  list_masters: [6, 'Asks for the masters. One data reply, and no status unless it fails'],
} as const;

export const W1_COMMANDS = {
  read: [0, 'Reads `len` bytes. The request carries as many'],
  write: [1, 'Writes the bytes'],
  search: [2, "Never sent: when it finds a new slave, it leaves the master's mutex locked"],
  alarm_search: [3, 'Never sent: it takes the same path'],
  touch: [4, 'Writes the bytes and samples the line meanwhile'],
  reset: [5, 'Resets the bus. Status 255 means that no slave answered'],
  slave_add: [6, 'Adds a slave to the list by hand'],
  slave_remove: [7, 'Removes one'],
  list_slaves: [8, 'Gives the ROMs that the kernel knows, without touching the bus'],
} as const;

const MESSAGES = { header: W1_MSG };
const COMMANDS = { header: W1_CMD };
const ROM_BYTES = 8;
const MASTER_ID_BYTES = 4;

export interface W1Command extends Framed<typeof W1_CMD> {
  name: keyof typeof W1_COMMANDS | undefined;
}

export interface W1Message extends Framed<typeof W1_MSG> {
  name: keyof typeof W1_TYPES | undefined;
  commands: W1Command[];
  /** The part of `data` that was not understood. */
  rest: Buffer;
}

function decodeMessage(record: Framed<typeof W1_MSG>): W1Message {
  const name = nameOf(W1_TYPES, record.type);
  const { data } = record;
  if (name === 'master_cmd' || name === 'slave_cmd') {
    const { records, rest } = split(COMMANDS, data);
    const commands = records.map((command) => ({ ...command, name: nameOf(W1_COMMANDS, command.cmd) }));
    return { ...record, name, commands, rest };
  }
  const understood = name === 'list_masters' ? data.length - (data.length % MASTER_ID_BYTES) : 0;
  return { ...record, name, commands: [], rest: data.subarray(understood) };
}

export function decodeW1(data: Buffer): { messages: W1Message[]; rest: Buffer } {
  const { records, rest } = split(MESSAGES, data);
  return { messages: records.map(decodeMessage), rest };
}

export function masterIds(data: Buffer): number[] {
  return items(data, MASTER_ID_BYTES).map((id) => id.readUInt32LE());
}

export function roms(data: Buffer): Buffer[] {
  return items(data, ROM_BYTES);
}

export function statusName(status: number): string {
  return getSystemErrorMap().get(-status)?.[0] ?? `status ${status}`;
}

export interface W1Request {
  type: 'list_masters' | 'master_cmd' | 'slave_cmd';
  /** A master's id or a slave's ROM. */
  target?: number | Buffer;
  /** There is no way to ask for a search. */
  commands: { name: 'read' | 'write' | 'reset' | 'list_slaves'; data?: number[] }[];
}

export function encodeW1(seq: number, { type, target = 0, commands }: W1Request): Buffer {
  const id = Buffer.alloc(ROM_BYTES);
  if (typeof target === 'number') id.writeUInt32LE(target);
  else target.copy(id);
  const body = commands.map(({ name, data = [] }) =>
    wrap(COMMANDS, { cmd: W1_COMMANDS[name][0] }, Buffer.from(data)),
  );
  return encodeDatagram(W1, seq, wrap(MESSAGES, { type: W1_TYPES[type][0], id }, Buffer.concat(body)));
}
