import fc from 'fast-check';
import { expect, test } from 'vitest';
import { History } from '../../../src/agent/video/send/history.ts';
import { RateController } from '../../../src/agent/video/send/rate.ts';
import { parseRtcp } from '../../../src/agent/video/send/rtcp.ts';

/** Packets of 1,250 bytes that arrive 10 ms apart, which is 1 Mbit/s, after queueing for up to `queueMs`. */
function afterQueue(queueMs: number) {
  const rate = new RateController();
  rate.hear([{ sentAtMs: 0, arrivedAtMs: 5020, bytes: 1250 }], 2000, 40);
  const deliveries = Array.from({ length: 12 }, (_, i) => ({
    sentAtMs: 200 + 10 * i - queueMs,
    arrivedAtMs: 5220 + 10 * i,
    bytes: 1250,
  }));
  rate.hear(deliveries, 2000, 340);
  return rate;
}

test('a queue of over 70 ms sets the rate to 85 % of what arrives, less the controls’ share', () => {
  expect([70, 71].map((queueMs) => afterQueue(queueMs).kbps)).toEqual([20_000, 800]);
});

test('it probes only after a pause, and counts on a higher rate only once it has held', () => {
  const rate = afterQueue(71);
  const seen = [];
  for (let nowMs = 400; nowMs <= 4000; nowMs += 100) {
    rate.hear([{ sentAtMs: nowMs, arrivedAtMs: nowMs + 5020, bytes: 1250 }], 2000, nowMs);
    if (nowMs % 1000 === 0) seen.push([rate.isProbing(nowMs), rate.kbps > 800, rate.provenKbps > 800]);
  }
  expect(seen).toEqual([
    [false, false, false],
    [true, true, false],
    [true, true, false],
    [false, true, true],
  ]);
});

test.each([
  [10, false],
  [11, true],
])('%i lost packets of 50 lower the rate: %s', (lost, lowered) => {
  const rate = new RateController();
  const delivery = (_, i) => ({ sentAtMs: 5 * i, arrivedAtMs: i < lost ? null : 5 * i + 20, bytes: 1250 });
  rate.hear(Array.from({ length: 50 }, delivery), 2000, 300);
  expect(rate.kbps < 2000).toBe(lowered);
});

test('reports are read in each of their forms', () => {
  const pli = '81ce0002 00000001 00000002';
  const nack = '81cd0003 00000001 00000002 ffff0005';
  // From 65535: a run of two small deltas, then two-bit statuses for lost, large and small. The clock starts at 128 ms.
  const arrivals = '8fcd0007 00000001 00000002 ffff0005 00000200 2002c900 0408fffc 02000000';
  expect(parseRtcp(Buffer.from(`${pli}${nack}${arrivals}`.replaceAll(' ', ''), 'hex'))).toEqual([
    { kind: 'keyframe' },
    { kind: 'nack', sequences: [65_535, 0, 2] },
    { kind: 'arrivals', first: 65_535, arrivalsMs: [129, 131, null, 130, 130.5] },
  ]);
});

test('no report throws, or takes the rate out of its range', () => {
  const history = new History(0, true);
  const rate = new RateController();
  let [nowMs, heard] = [0, 0];
  for (const body of fc.sample(fc.uint8Array({ minLength: 4, maxLength: 80, size: 'max' }), {
    seed: 13,
    numRuns: 5000,
  })) {
    for (let i = 0; i < 8; i++) history.add(Buffer.alloc(100), 144, nowMs++);
    const packet = Buffer.concat([Buffer.from('8fcd0000000000010000000200000008', 'hex'), body]);
    packet.writeUInt16BE((packet.length >> 2) - 1, 2);
    packet.writeUInt16BE((history.next - 8) & 0xffff, 12);
    for (const report of parseRtcp(packet)) {
      if (report.kind === 'arrivals')
        rate.hear(history.match(report.first, report.arrivalsMs, nowMs), 2000, nowMs);
      heard++;
    }
    expect(rate.kbps >= 190 && rate.kbps <= 20_000).toBe(true);
  }
  expect(heard).toBeGreaterThan(1000);
});

test('a packet is sent again only while that can help, and not for every request', () => {
  const history = new History(65_535, true);
  for (const text of ['a', 'b']) history.add(Buffer.from(text), 45, 1000);
  const again = (sequence, nowMs) => history.resend(sequence, nowMs)?.toString();
  expect([again(0, 1050), again(0, 1089), again(0, 1090), again(1, 1100)]).toEqual([
    'b',
    undefined,
    'b',
    undefined,
  ]);
  expect([again(65_535, 2000), again(65_535, 2041)]).toEqual(['a', undefined]);
});
