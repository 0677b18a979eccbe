import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeDatagram } from '../../../src/cli/monitor/describe.ts';
import { bytes, capture, captures, procDatagram } from './captures.ts';

const first = (name: string) => bytes(capture(name).datagrams_hex[0]);

function changed(datagram: Buffer, ...edits: [offset: number, value: number][]) {
  const copy = Buffer.from(datagram);
  for (const [offset, value] of edits) copy[offset % copy.length] = value;
  return copy;
}

test('several netlink messages in one datagram are all found, across padding', () => {
  const padded = bytes(capture('read_scratchpad').datagrams_hex[1]);
  expect(padded.readUInt32LE()).toBe(padded.length - 3);
  expect(describeDatagram(Buffer.concat([padded, first('slave_add')]))).toMatchObject([
    { type: 'slave_cmd', commands: [{ command: 'read', celsius: 23.125 }] },
    { type: 'slave_add', device: '28-0316a2794aff' },
  ]);
});

test('padding that nlmsg_len counts is no fault', () => {
  const padded = bytes(capture('read_scratchpad').datagrams_hex[1]);
  expect(describeDatagram(changed(padded, [0, padded.length]))).toEqual(describeDatagram(padded));
});

test.each([
  ['w1 type', 36, { source: 'w1', type: 'unknown', code: 99, raw: expect.stringMatching(/^08001000.{32}$/) }],
  ['command', 48, { commands: [{ command: 'unknown', code: 99, data: '28ff4a79a216033a28c3fde2050000e9' }] }],
  ['service', 16, { source: 'netlink', type: 'unknown', idx: 99, raw: expect.stringMatching(/^.{64}$/) }],
  [
    'netlink type',
    4,
    { source: 'netlink', type: 'unknown', code: 99, raw: expect.stringMatching(/^.{104}$/) },
  ],
])('an unknown %s is kept as bytes', (_, offset, expected) => {
  expect(describeDatagram(changed(first('list_slaves'), [offset, 99]))).toMatchObject([expected]);
});

test('a datagram that is cut anywhere gives no device', () => {
  const whole = first('slave_add');
  for (let length = 0; length < whole.length; length++) {
    const cut = whole.subarray(0, length);
    expect(describeDatagram(cut)).toEqual([
      { source: 'netlink', type: 'malformed', raw: cut.toString('hex') },
    ]);
  }
});

test('the request that the kernel ignores shows its uncounted command', () => {
  expect(describeDatagram(bytes(capture('list_masters_malformed_cmd8').request_hex))).toMatchObject([
    { type: 'list_masters' },
    { source: 'w1', type: 'malformed', raw: '08000000' },
  ]);
});

test.each([
  [procDatagram(0x8000_0000, 4242, 4242, 0x300, 17), { type: 'exit', pid: 4242, exit_code: 3 }],
  [procDatagram(0x8000_0000, 7, 7, 0x8b, 17), { type: 'exit', pid: 7, exit_code: null, signal: 'SIGSEGV' }],
  [procDatagram(0x8000_0000, 8, 7, 0, 0), { type: 'thread_end', pid: 7, tid: 8 }],
  [procDatagram(1, 6, 5, 7, 7), { type: 'fork', pid: 7, parent_pid: 5 }],
  [procDatagram(1, 5, 5, 8, 7), { type: 'thread_start', pid: 7, tid: 8 }],
  [procDatagram(2, 7, 7), { type: 'exec', pid: 7 }],
  [procDatagram(0, 1), { type: 'ack', error: 'EPERM' }],
  [procDatagram(0x400, 7), { type: 'unknown', code: 0x400, raw: '07'.padEnd(48, '0') }],
])('process event %#', (datagram, expected) => {
  expect(describeDatagram(datagram)).toEqual([{ source: 'proc', ...expected }]);
});

test('no mangled or random datagram throws, hangs or vanishes', () => {
  const seeds = [
    ...captures.flatMap((each) => [...each.datagrams_hex, ...(each.uevents_hex ?? [])]).map(bytes),
    ...[0, 1, 2, 4, 0x8000_0000].map((what) => procDatagram(what, 7, 7, 7, 7)),
  ];
  const byte = fc.oneof(fc.nat(255), fc.nat(24), fc.constant(255));
  const mangled = fc
    .tuple(fc.constantFrom(...seeds), fc.array(fc.tuple(fc.nat(200), byte), { maxLength: 5 }))
    .map(([seed, edits]) => changed(seed, ...edits));
  const datagram = fc.oneof(
    mangled,
    fc.tuple(mangled, mangled, fc.nat(200)).map(([a, b, cut]) => Buffer.concat([a, b]).subarray(0, cut)),
    fc.uint8Array({ maxLength: 200 }).map((random) => Buffer.from(random)),
  );
  const types = new Set<string>();
  const decodes = (each: Buffer) => {
    const events = JSON.parse(JSON.stringify(describeDatagram(each)));
    for (const { type } of events) types.add(type);
    return events.length > 0;
  };
  fc.assert(fc.property(datagram, decodes), { seed: 1820, numRuns: 20_000 });
  // The fuzzing is worth something only if it gets past the outer headers.
  expect([...types]).toEqual(expect.arrayContaining(['slave_cmd', 'exit', 'add', 'unknown', 'malformed']));
});
