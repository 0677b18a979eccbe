import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crc8 } from '../../../../src/guard/outputs/flight/crc8.ts';
import { CRSF, channelsFrame } from '../../../../src/guard/outputs/flight/crsf.ts';
import { MSP } from '../../../../src/guard/outputs/flight/msp.ts';
import type { Protocol } from '../../../../src/guard/outputs/flight/protocol.ts';
import { Readings } from '../../../../src/guard/outputs/flight/readings.ts';
import { bytesOf, crsfFrame, msp2Reply, mspReply, tunnelledReply } from '../stand-ins/flight-controller.ts';

const SEED = { seed: 9685, numRuns: 300 };
const crsf = (hex: string) => crsfFrame(bytesOf(hex));

function heard(protocol: Protocol, stream: Buffer, sizes = [stream.length]) {
  const readings = [];
  const { hear } = protocol.converse((reading) => readings.push(reading));
  for (let at = 0, i = 0; at < stream.length; at += sizes[i++ % sizes.length])
    hear(stream.subarray(at, at + sizes[i % sizes.length]));
  return readings;
}

test('the CRC’s check value, and Betaflight’s own test frame', () => {
  expect(crc8(Buffer.from('123456789'))).toBe(0xbc);
  const frame = channelsFrame([189, 993, 978, 983, 991, 991, 991, 2015, 1453, 191, 173, 173, 0, 0, 0, 0]);
  expect(frame.subarray(1)).toEqual(
    bytesOf('18 16 BD 08 9F F4 AE F7 BD EF 7D EF FB AD FD 45 2B 5A 01 00 00 00 00 00 6C'),
  );
});

test.each([
  {
    name: 'crsf',
    protocol: CRSF,
    frames: [crsf('08 00A8 007D 0004D2 4B'), crsf('1E 06D1 F25E C2A4 FFFF'), crsf('21 21 46 53 21 00')],
    readings: [
      { battery: { volts: 16.8, amps: 12.5, used_mah: 1234, percent: 75 } },
      { attitude: { roll: -20, pitch: -10, yaw: 270 } },
      { mode: '!FS!' },
    ],
  },
  {
    name: 'msp',
    protocol: MSP,
    frames: [
      mspReply(110, bytesOf('7E 0A00 0000 9CFF')),
      mspReply(119, bytesOf('00 02 1B')),
      mspReply(101, bytesOf('0000 0000 0000 06000000 00')),
    ],
    readings: [{ battery: { volts: 12.6, amps: -1, used_mah: 10 } }, { mode: 'FAILSAFE*', armed: false }],
  },
])('$name telemetry survives noise, torn frames and any split', ({ protocol, frames, readings }) => {
  const torn = fc
    .tuple(fc.constantFrom(...frames), fc.integer({ min: 1, max: 4 }))
    .map(([frame, length]) => frame.subarray(0, length));
  const noise = fc.array(fc.oneof(fc.uint8Array({ maxLength: 20 }), torn), { minLength: 3, maxLength: 3 });
  const sizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 });
  let whole = 0;
  const property = fc.property(noise, sizes, (junk, split) => {
    const stream = Buffer.concat([...frames.flatMap((frame, i) => [junk[i], frame]), Buffer.alloc(300)]);
    // An 8-bit checksum lets one false frame in 256 through, and that can swallow a true one. The next round is whole.
    const found = heard(protocol, Buffer.concat([stream, ...frames]), split);
    expect(found.slice(-readings.length)).toEqual(readings);
    if (found.length === 2 * readings.length) whole++;
  });
  fc.assert(property, SEED);
  expect(whole).toBeGreaterThan(0.97 * SEED.numRuns);
});

test('a bad checksum, a short payload and a mode with control characters give nothing', () => {
  const flipped = crsf('08 00A8 007D 0004D2 4B').fill(1, 4, 5);
  expect(heard(CRSF, Buffer.concat([flipped, crsf('08 00'), crsf('1E 00'), crsf('21 1B 5B 00')]))).toEqual(
    [],
  );
  const short = [101, 108, 110].map((command) => mspReply(command, bytesOf('01')));
  expect(heard(MSP, Buffer.concat([mspReply(108, Buffer.alloc(6)).fill(1, 5, 6), ...short]))).toEqual([]);
});

test('a part that is no longer reported is dropped, once', () => {
  const readings = new Readings(0);
  readings.add({ mode: 'ACRO' }, 0);
  readings.add({ battery: { volts: 12 } }, 2000);
  expect(readings.news(3000)).toEqual({ mode: 'ACRO', battery: { volts: 12 } });
  expect(readings.news(3001)).toEqual({ battery: { volts: 12 } });
  expect(readings.news(3100)).toBeUndefined();
});

test('the armed state goes stale after a second, and at once when it can no longer be told', () => {
  const readings = new Readings(0);
  const state = { armed: false, blockers: [], rescue: false };
  readings.add({ mode: 'AIR*', ...state }, 0);
  expect(readings.news(1000)).toEqual({ mode: 'AIR*', ...state });
  expect(readings.news(1001)).toEqual({ mode: 'AIR*' });
  readings.add({ armed: true }, 1100);
  readings.add({ mode: '!FS!', armed: undefined }, 1200);
  expect(readings.news(1200)).toStrictEqual({ mode: '!FS!' });
});

test('silence is told after three seconds, then once a second, until something answers', () => {
  const readings = new Readings(0);
  const silent = { silent: true };
  expect([3000, 3001, 4000, 4001].map((t) => readings.news(t))).toEqual([
    undefined,
    silent,
    undefined,
    silent,
  ]);
  readings.add({ mode: 'AIR' }, 4100);
  expect(readings.news(4100)).toEqual({ mode: 'AIR' });
  expect(readings.news(7101)).toEqual(silent);
});

test.each([CRSF, MSP])('a port that echoes our own frames has not answered', (protocol) => {
  const { question } = protocol.converse(() => {});
  const ours = [
    ...Array.from({ length: 12 }, question),
    protocol.encode(Array(protocol.channels).fill(1500)),
  ];
  expect(heard(protocol, Buffer.concat(ours))).toEqual([]);
});

test('an MSP version 2 header that announces a huge reply holds nothing up', () => {
  const stream = Buffer.concat([bytesOf('24 58 3E 00 0020 0001'), msp2Reply(108, Buffer.alloc(6))]);
  expect(heard(MSP, stream)).toEqual([{ attitude: { roll: 0, pitch: 0, yaw: 0 } }]);
});

test('a reply in CRSF chunks is dropped if it lacks one, is an error or is too long', () => {
  const known = [...tunnelledReply(2, Buffer.from('BTFL')), ...tunnelledReply(119, Buffer.from([0]))];
  const after = (...frames: Buffer[]) => heard(CRSF, Buffer.concat([...known, ...frames]));
  const [first, second, third] = tunnelledReply(101, Buffer.alloc(25), 9);
  expect(after(first, second, third)).toEqual([{ armed: false, blockers: [], rescue: false }]);
  expect(after(first, third, third)).toEqual([]);
  expect(after(second, third)).toEqual([]);
  expect(after(crsf(`7B EA C8 B0 19 65 ${'00'.repeat(25)}`), crsf('7B'), crsf('7B EA C8 30 19'))).toEqual([]);
  expect(after(...tunnelledReply(101, Buffer.alloc(254)))).toHaveLength(1);
  expect(after(...tunnelledReply(101, Buffer.alloc(255)))).toEqual([]);
});
