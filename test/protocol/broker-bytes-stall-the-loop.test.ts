import fc from 'fast-check';
import { generate, parser } from 'mqtt-packet';
import { expect, test } from 'vitest';
import {
  connectPacket,
  publishPacket,
  readPublish,
  subscribePacket,
} from '../../src/client/remote/packets.ts';
import { Inlet } from '../../src/protocol/remote/inlet.ts';
import { parseRemoteLink, remoteFragment } from '../../src/protocol/remote/link.ts';

const SEED = { seed: 17, numRuns: 200 };
const inlet = () =>
  new Inlet({
    packetBytes: 20_000,
    bytes: { perSecond: 1000, burst: 1e6 },
    packets: { perSecond: 10, burst: 20 },
  });

test('however the bytes are cut, plain messages come out whole, and no retained, stored or oversized one does', () => {
  const message = fc.record({
    bytes: fc.constantFrom(0, 1, 124, 125, 16_380, 16_381, 19_997, 19_998),
    retain: fc.boolean(),
    qos: fc.constantFrom(0, 0, 0, 1, 2),
  });
  const cuts = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(message, { maxLength: 8 }), cuts, (messages, sizes) => {
      const sent = messages.map(({ bytes, ...flags }, i) => ({
        ...flags,
        topic: 't',
        payload: Buffer.alloc(bytes, i),
      }));
      const wire = Buffer.concat(
        sent.map((each) => generate({ cmd: 'publish', dup: false, messageId: 1, ...each })),
      );
      const [reader, packets] = [inlet(), []];
      for (let at = 0, i = 0; at < wire.length; at += sizes[i++ % sizes.length])
        packets.push(...reader.read(wire.subarray(at, at + sizes[i % sizes.length]), 0));
      const wanted = sent.filter(({ retain, qos, payload }) => !retain && !qos && payload.length <= 19_997);
      const hex = (payload) => Buffer.from(payload).toString('hex');
      expect(packets.map(({ body }) => hex(readPublish(body).payload))).toEqual(
        wanted.map(({ payload }) => hex(payload)),
      );
    }),
    SEED,
  );
});

test('one packet or byte over a limit, or a length with no end, is a reason to hang up', () => {
  const pings = (count: number) => Buffer.alloc(2 * count, Buffer.of(0xd0, 0));
  const reader = inlet();
  expect([reader.read(pings(20), 0).length, reader.read(pings(1), 100).length]).toEqual([20, 1]);
  expect(() => reader.read(pings(1), 199)).toThrow('too many');
  const endless = (bytes: number) => Buffer.concat([Buffer.of(0x30, 0xff, 0xff, 0xff, 0x7f)], bytes);
  expect(inlet().read(endless(1e6), 0)).toEqual([]);
  expect(() => inlet().read(endless(1e6 + 1), 0)).toThrow('too much');
  expect(() => inlet().read(Buffer.alloc(5, 0xff), 0)).toThrow('does not speak MQTT');
});

test("another parser reads the page's packets as they were meant", () => {
  const [reader, read] = [parser(), []];
  reader.on('packet', (packet) => read.push(packet));
  const payload = Buffer.alloc(70_000, 7);
  const login = { broker: '', user: 'pagé', password: 'p&ss' };
  reader.parse(
    Buffer.concat([connectPacket('id', login), subscribePacket(300, 'a/b'), publishPacket('c', payload)]),
  );
  expect(read).toMatchObject([
    {
      cmd: 'connect',
      protocolVersion: 4,
      clean: true,
      clientId: 'id',
      username: 'pagé',
      password: Buffer.from('p&ss'),
    },
    { cmd: 'subscribe', messageId: 300, subscriptions: [{ topic: 'a/b', qos: 0 }] },
    { cmd: 'publish', topic: 'c', retain: false, qos: 0 },
  ]);
  expect(payload.equals(read[2].payload)).toBe(true);
});

test('a link carries any login and token, and one with a wildcard or another scheme is refused', () => {
  const link = {
    broker: 'wss://b.example/mqtt?a=1&b',
    user: 'a b',
    password: '#&=+%é',
    vehicle: 'abcd1234',
    token: '+&t',
  };
  expect(parseRemoteLink(new URL(`file:///x#${remoteFragment(link)}`).href)).toEqual(link);
  for (const bad of [
    { vehicle: 'abcd1234/#' },
    { broker: 'javascript:1' },
    { token: '' },
    { token: 'x'.repeat(2000) },
  ])
    expect(parseRemoteLink(`#${remoteFragment({ ...link, ...bad })}`)).toBeUndefined();
});
