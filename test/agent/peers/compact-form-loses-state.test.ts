import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CompactTicks } from '../../../src/agent/peers/compact-ticks.ts';
import { Lag } from '../../../src/agent/peers/lag.ts';
import { parseCompactFrame } from '../../../src/agent/peers/parse.ts';
import { Changes } from '../../../src/protocol/compact.ts';
import { Client } from '../../support/client.ts';
import { start } from '../../support/program.ts';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const input = fc.record({
  held: fc.subarray(['KeyW', 'KeyA']),
  presses: fc.dictionary(fc.constantFrom('KeyW', 'KeyA'), fc.nat(2)),
  axes: fc.dictionary(fc.constantFrom('left_y', 'aux1'), fc.constantFrom(0, 0.5)),
  masked: maybe(fc.boolean()),
  stop: fc.nat(2),
});
/** How many steps a message takes. Nothing means that it is lost. */
const trip = maybe(fc.nat(5));
const tidy = (frame) => JSON.parse(JSON.stringify({ presses: {}, axes: {}, ...frame }));

test('whatever is lost or overtaken either way, each frame that counts is the whole input as it was sent', () => {
  let counted = 0;
  const steps = fc.array(fc.record({ change: maybe(input), there: trip, back: trip }), {
    minLength: 30,
    maxLength: 60,
  });
  const property = fc.property(input, steps, (first, story) => {
    const changes = new Changes();
    const [frames, acks] = [[], []];
    let [state, newest] = [first, undefined];
    for (const [seq, { change, there, back }] of story.entries()) {
      state = change ?? state;
      changes.update(state, seq);
      const patch = changes.since(
        Math.max(-1, ...acks.filter(({ due }) => due <= seq).map(({ ack }) => ack)),
      );
      frames.push({ due: seq + there, seq, state, text: JSON.stringify(patch ? [seq, 0, patch] : [seq, 0]) });
      for (const sent of frames.filter((each) => each.due === seq && each.seq > (newest?.seq ?? -1))) {
        newest = parseCompactFrame(sent.text, newest);
        expect(tidy(newest)).toEqual(tidy({ ...sent.state, type: 'frame', seq: sent.seq, tick: 0 }));
        acks.push({ due: seq + back, ack: sent.seq });
        counted++;
      }
    }
  });
  fc.assert(property, { seed: 13, numRuns: 200 });
  expect(counted).toBeGreaterThan(2000);
});

test.each([
  '[]',
  '[-1,0]',
  '[1.5,0]',
  '[1,"0"]',
  '[1,0,7]',
  '[1,0,null]',
  '[1,0,{"axes":{"left_y":2}}]',
  '[1,0,{"presses":{"KeyW":{"deep":1}}}]',
  `[1,0,{"presses":{${Array.from({ length: 257 }, (_, i) => `"Key${i}":1`)}}}]`,
])('%s is junk', (text) => {
  expect(parseCompactFrame(text, undefined)).toBeUndefined();
});

test('a patch cannot change what kind of message it is, or reach a prototype', () => {
  const frame = parseCompactFrame('[1,2,{"type":"trim","seq":9,"__proto__":{"arm":1}}]', undefined);
  expect([frame, frame.arm]).toEqual([{ type: 'frame', seq: 1, tick: 2 }, undefined]);
});

test('into a silent link go a few small probes, and a probe’s echo confirms no state', () => {
  const [ticks, lag] = [new CompactTicks(), new Lag()];
  const send = (tick, state, urgent = false) =>
    ticks.encode({ type: 'tick', tick, ack: 1, held_ms: 0, state } as any, lag.ms(tick), urgent);
  const hear = (tick, nowMs) => {
    lag.hear(tick, nowMs);
    ticks.hear(tick);
  };
  expect([send(1000, 'armed'), send(1020, 'armed')]).toEqual(
    [1000, 1020].map((tick) => [tick, 1, 0, { state: 'armed' }]),
  );
  hear(1020, 1060);
  expect(send(1060, 'armed')).toEqual([1060, 1, 0]);

  const sent = Array.from({ length: 45 }, (_, i) =>
    send(1180 + 20 * i, i < 7 ? 'armed' : 'failsafe', i === 7),
  ).filter(Boolean);
  expect(sent.filter((tick) => tick.length > 1)).toEqual([[1320, 1, 0, { state: 'failsafe' }]]);
  expect(sent.length).toBeLessThan(16);
  const [last] = sent.at(-1);
  hear(last, last + 40);
  expect(send(last + 60, 'failsafe')[3]).toEqual({ state: 'failsafe' });
});

test('a client that does not ask for the compact form gets every tick whole, and may not send it', async () => {
  const program = await start();
  const client = await Client.connect(program);
  client.stopFrames();
  const from = client.tick.tick;
  client.send(`[999,${from},{"arm":1}]`);
  await program.until(() => client.tick.tick > from + 300, 'ticks with no answer');
  expect(client.tick).toMatchObject({ type: 'tick', state: 'disarmed', widths: [0, 0, 0] });
  expect((await program.status()).messages.junk).toBe(1);
});

test('a round trip that has risen for good becomes the usual one within 2 s', () => {
  const lag = new Lag();
  const seen = [];
  for (let tick = 0; tick < 5000; tick += 20) {
    const nowMs = tick + (tick < 1000 ? 5 : 150);
    lag.hear(tick, nowMs);
    if (tick === 2000 || tick === 3000) seen.push(lag.ms(nowMs));
  }
  expect(seen).toEqual([145, 0]);
});

test('one late echo after an outage does not', () => {
  const lag = new Lag();
  for (const [tick, nowMs] of [
    [0, 40],
    [20, 500],
    [40, 2500],
    [60, 2520],
  ])
    lag.hear(tick, nowMs);
  expect(lag.ms(2520)).toBe(2420);
});
