import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CRSF, channelsFrame, crc8 } from '../../src/outputs/flight/crsf.ts';
import type { Protocol } from '../../src/outputs/flight/link.ts';
import { MSP } from '../../src/outputs/flight/msp.ts';
import { Readings } from '../../src/outputs/flight/readings.ts';
import { bytesOf, mspReply } from './stand-ins/flight-controller.ts';

const SEED = { seed: 9685, numRuns: 300 };
const crsf = (hex: string) =>
  Buffer.from([0xc8, bytesOf(hex).length + 1, ...bytesOf(hex), crc8(bytesOf(hex))]);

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
    readings: [{ battery: { volts: 12.6, amps: -1, used_mah: 10 } }, { mode: 'FAILSAFE*' }],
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
  const readings = new Readings();
  readings.add({ mode: 'ACRO' }, 0);
  readings.add({ battery: { volts: 12 } }, 2000);
  expect(readings.news(3000)).toEqual({ mode: 'ACRO', battery: { volts: 12 } });
  expect(readings.news(3001)).toEqual({ battery: { volts: 12 } });
  expect(readings.news(3100)).toBeUndefined();
});
