import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { netlinkDocs } from '../../../scripts/netlink-docs.ts';
import { decodeDatagram } from '../../../src/system/netlink/connector.ts';
import { decodeUevent } from '../../../src/system/netlink/uevent.ts';
import {
  decodeW1,
  encodeW1,
  masterIds,
  roms,
  type W1Command,
  type W1Message,
} from '../../../src/system/netlink/w1.ts';
import { crc8, masterName, romOf, slaveId } from '../../../src/system/w1/ids.ts';
import { convertAll, listMasters, listSlaves, readScratchpad } from '../../../src/system/w1/requests.ts';
import { bytes, capture, captures } from './captures.ts';

function commandFields({ cmd, name, len, data }: W1Command) {
  const fields = { cmd, cmd_name: `W1_CMD_${name.toUpperCase()}`, len, data_hex: data.toString('hex') };
  if (len === 0) return fields;
  if (name !== 'read') return { ...fields, slaves: roms(data).map(slaveId) };
  const crc_ok = crc8(data) === 0;
  return { ...fields, crc_ok, celsius: crc_ok ? data.readInt16LE() / 16 : undefined };
}

function messageFields({ type, name, status, len, id, data, commands, rest }: W1Message) {
  expect(rest).toHaveLength(0);
  const fields = { type, type_name: `W1_${name.toUpperCase()}`, status, len, id_hex: id.toString('hex') };
  if (name === 'list_masters') return { ...fields, masters: masterIds(data) };
  const cmds = commands.length > 0 ? commands.map(commandFields) : undefined;
  if (name.startsWith('slave')) return { ...fields, device: slaveId(id), cmds };
  return { ...fields, master_id: id.readUInt32LE(), device: masterName(id.readUInt32LE()), cmds };
}

/** Our decoding, in the fixture's words. */
function datagramFields(datagram: Buffer) {
  const parts: any[] = decodeDatagram(datagram);
  const header = Object.entries(parts[0].header).map(([field, value]) => [`nlmsg_${field}`, value]);
  const cn = parts.map(({ message: { data, ...fields } }) => {
    const { messages, rest } = decodeW1(data);
    expect(rest).toHaveLength(0);
    return { ...fields, w1: messages.map(messageFields) };
  });
  return { bytes: datagram.length, ...Object.fromEntries(header), cn };
}

test.each(captures.filter(({ datagrams_hex }) => datagrams_hex.length > 0))('$name decodes', (each) => {
  const expected = each.expected.datagrams.map(({ from_pid: _pid, from_groups: _groups, ...rest }) => rest);
  expect(each.datagrams_hex.map(bytes).map(datagramFields)).toEqual(expected);
});

test.each(captures.filter(({ uevents_hex }) => uevents_hex?.length))(
  'the uevents of $name decode',
  (each) => {
    const lines = ({ action, path, properties }) => [
      `${action}@${path}`,
      ...Object.entries(properties).map((pair) => pair.join('=')),
    ];
    expect(each.uevents_hex.map(bytes).map(decodeUevent).map(lines)).toEqual(each.expected.uevents);
  },
);

test.each([
  ['list_masters', listMasters()],
  ['list_slaves', listSlaves(1)],
  ['unknown_master', listSlaves(99)],
  ['convert_t_all', convertAll(1)],
  ['read_scratchpad', readScratchpad('28-0316a2794aff')],
  ['read_scratchpad_negative', readScratchpad('28-000005e2fdc3')],
])('our request is that of %s, byte for byte', (name, request) => {
  const { request_hex } = capture(name);
  expect(encodeW1(bytes(request_hex).readUInt32LE(8), request).toString('hex')).toBe(request_hex);
});

test('a ROM and its sysfs name give each other', () => {
  expect(slaveId(bytes('28edd063040000a5'))).toBe('28-00000463d0ed');
  expect(romOf('28-00000463d0ed').toString('hex')).toBe('28edd063040000a5');
});

test('the wire reference is current ("npm run docs" writes it)', () => {
  expect({ 'docs/netlink.md': readFileSync('docs/netlink.md', 'utf8') }).toEqual(netlinkDocs());
});
