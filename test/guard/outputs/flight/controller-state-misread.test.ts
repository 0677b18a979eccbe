import { describe, expect, test } from 'vitest';
import { CRSF } from '../../../../src/guard/outputs/flight/crsf.ts';
import { MSP } from '../../../../src/guard/outputs/flight/msp.ts';
import type { Protocol } from '../../../../src/guard/outputs/flight/protocol.ts';
import { bytesOf, crsfFrame, msp2Reply, mspReply, tunnelledReply } from '../stand-ins/flight-controller.ts';

const NO_SIGNAL = 'It gets no control signal';
const SWITCH = 'Turn the arm switch off, then on again';
const NO_REASON = 'It gives no reason: its configurator shows one';

function listen(protocol: Protocol) {
  let last: unknown;
  const { hear, question } = protocol.converse((reading) => {
    last = reading;
  });
  const readingOf = (...frames: Buffer[]) => {
    last = undefined;
    hear(Buffer.concat(frames));
    return last;
  };
  return { readingOf, question };
}

const modeText = (text: string) => crsfFrame(Buffer.from(`\x21${text}\0`));

describe('frames captured from Betaflight 2025.12.6’s simulator', () => {
  const variant = bytesOf('244d3e04024254464c1a');
  const boxIds = bytesOf('244d3e187700010203061b0b2e070d13141a1e20212224252d3133343552');

  test.each([
    ['f70300002b00020000000000000000001d0400000000000004bc', 'ANGLE*', [NO_SIGNAL]],
    ['070400002b00000000000000000000001d00000000000000044d', 'ACRO*', []],
    ['940200002b00030000000000000000001d0000000000000004db', 'ANGLE', []],
    ['e00200002b00040000000000000000001d0001001000000004b9', 'HORIZON*', ['It is not level', SWITCH]],
    [
      'cb0200002b00220000000000000000001d0600001000000004b3',
      'FAILSAFE*',
      ['Its failsafe is active', NO_SIGNAL, SWITCH],
    ],
    ['c40200002b00830000000000000000001d04000000000000040f', 'RTH', []],
  ])('MSP status %#', (hex, mode, blockers) => {
    expect(listen(MSP).readingOf(variant, boxIds, bytesOf(`244d3e1965${hex}`))).toEqual({
      mode,
      armed: !mode.endsWith('*'),
      blockers,
      rescue: mode === 'RTH',
    });
  });

  test('MSP inside CRSF outranks the mode text, for as long as it is answered', () => {
    const { readingOf, question } = listen(CRSF);
    expect(question()).toEqual(bytesOf('c8077ac8ea30000217'));
    const replies = [
      'c80b7beac83004024254464c51',
      'c81e7beac8311777000102061b2e04070d13141a1e20212224252d313334353c',
      'c8207beac8321965820000002b00020000000000000000001d0400000000000004ea',
    ];
    expect(readingOf(...replies.map(bytesOf))).toEqual({
      armed: false,
      blockers: [NO_SIGNAL],
      rescue: false,
    });
    const refused = bytesOf('c80721484f52210053');
    for (let i = 0; i < 5; i++) question();
    expect(readingOf(refused)).toEqual({ mode: 'HOR!' });
    question();
    expect(readingOf(refused)).toEqual({ mode: 'HOR!', armed: false, blockers: [NO_REASON], rescue: false });
  });
});

test.each([
  ['AIR*', false, [], false],
  ['ANGL?', false, [], false],
  ['RTH!', false, [NO_REASON], false],
  ['!FS!*', false, [], false],
  ['ANGL', true, [], false],
  ['RTH', true, [], true],
  ['!FS!', undefined, undefined, undefined],
  ['OK', false, [], false],
  ['WAIT', false, ['It waits for a GPS fix'], false],
  ['!ERR', false, [NO_REASON], false],
])('the CRSF mode text %s', (mode, armed, blockers, rescue) => {
  expect(listen(CRSF).readingOf(modeText(mode))).toStrictEqual({ mode, armed, blockers, rescue });
});

describe.each([
  {
    name: 'MSP',
    protocol: MSP,
    reply: (command, payload) => [(command > 255 ? msp2Reply : mspReply)(command, payload)],
  },
  { name: 'CRSF', protocol: CRSF, reply: tunnelledReply },
])('over $name', ({ protocol, reply }) => {
  // 70 modes, which take two CRSF frames, with the telling ones beyond the first 32.
  const boxIds = [0, ...Array.from({ length: 66 }, (_, i) => 100 + i), 10, 27, 46];

  function modeBits(activeIds: number[]) {
    const bits = Buffer.alloc(12);
    for (const at of activeIds.map((id) => boxIds.indexOf(id))) bits[at >> 3] |= 1 << (at & 7);
    return bits;
  }

  function read(variant: string, command: number, ...parts: Buffer[]) {
    return listen(protocol).readingOf(
      ...reply(2, Buffer.from(variant)),
      ...reply(119, Buffer.from(boxIds)),
      ...reply(command, Buffer.concat(parts)),
    );
  }

  const u32 = (...bits: number[]) =>
    Buffer.from(Uint32Array.of(bits.reduce((sum, bit) => sum + 2 ** bit, 0)).buffer);
  const inav = (activeIds: number[], ...flags: number[]) =>
    read('INAV', 0x2000, Buffer.alloc(9), u32(...flags), modeBits(activeIds));

  function betaflight(activeIds: number[], flagCount: number, ...flags: number[]) {
    const bits = modeBits(activeIds);
    const more = Buffer.from([8, ...bits.subarray(4), flagCount]);
    return read('BTFL', 101, Buffer.alloc(6), bits.subarray(0, 4), Buffer.alloc(5), more, u32(...flags));
  }

  test('mode 46 is a rescue in Betaflight, and only braking in INAV', () => {
    expect(betaflight([0, 46], 29)).toMatchObject({ armed: true, rescue: true });
    expect(betaflight([46], 29)).toMatchObject({ armed: false, rescue: false });
    expect(inav([0, 46], 2)).toMatchObject({ armed: true, rescue: false });
  });

  test('INAV is in a rescue when its failsafe flies home', () => {
    expect(inav([0, 10, 27], 2, 7)).toMatchObject({ armed: true, blockers: [], rescue: true });
    expect(inav([0, 10], 2)).toMatchObject({ rescue: false });
    expect(inav([0, 27], 2)).toMatchObject({ rescue: false });
  });

  test('INAV’s flags are its own, and "was armed" is no blocker', () => {
    expect(inav([], 3, 5, 18, 19, 21, 22, 31)).toMatchObject({
      armed: false,
      blockers: [
        NO_SIGNAL,
        'The throttle is not low',
        'Its on-screen menu is open',
        'Its arming flag 31 is set',
      ],
    });
  });

  test('Betaflight’s last flag is the arm switch in every release, and an unknown one gets its number', () => {
    expect(betaflight([], 26, 8, 25)).toMatchObject({ blockers: ['It is not level', SWITCH] });
    expect(betaflight([], 30, 28, 29)).toMatchObject({ blockers: ['Its arming flag 28 is set', SWITCH] });
    expect(betaflight([], 25, 8, 24)).toMatchObject({ blockers: ['Its arming flag 8 is set', SWITCH] });
  });

  test('a short status tells nothing', () => {
    expect(read('INAV', 0x2000, Buffer.alloc(16))).toBeUndefined();
    expect(read('BTFL', 101, Buffer.alloc(9))).toBeUndefined();
  });
});

test('another firmware’s status is not read as Betaflight’s', () => {
  const frames = [mspReply(2, Buffer.from('CLFL')), mspReply(119, bytesOf('01 00 2E'))];
  const status = mspReply(101, Buffer.alloc(40, 0xfd));
  expect(listen(MSP).readingOf(...frames, status)).toEqual({ mode: 'ANGLE*', armed: false });
});
