/** The client here is written from docs/protocol.md, with Node's own crypto and none of the product's. */
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { retryMs } from '../../../../src/agent/signalling/mqtt/line.ts';
import { Responder } from '../../../../src/agent/signalling/mqtt/responder.ts';

const VEHICLE = 'vehicle12345';
const TOKENS = { pilot: 'p'.repeat(24), watch: 'w'.repeat(24) };
const topic = (way: string, client: string) => `flybridge/${VEHICLE}/${way}/${client}`;
const key = (token: string, way: string) =>
  Buffer.from(hkdfSync('sha256', token, VEHICLE, `flybridge 1 ${way}`, 32));

function sealed(message, { token = TOKENS.pilot, way = 'ask', client = 'client01' } = {}) {
  const nonce = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', key(token, way), nonce).setAAD(
    Buffer.from(topic('ask', client)),
  );
  return Buffer.concat([nonce, cipher.update(JSON.stringify(message)), cipher.final(), cipher.getAuthTag()]);
}

function opened(payload: Buffer, on: string, token: string) {
  if (String(payload) === 'denied') return 'denied';
  const cipher = createDecipheriv('aes-256-gcm', key(token, 'reply'), payload.subarray(0, 12));
  cipher.setAAD(Buffer.from(on)).setAuthTag(payload.subarray(-16));
  return JSON.parse(String(Buffer.concat([cipher.update(payload.subarray(12, -16)), cipher.final()])));
}

function vehicle(body: unknown = null) {
  const rig = { nowMs: 1e6, done: [], published: [] };
  const responder = new Responder(VEHICLE, TOKENS, {
    answer: async (role, request) => rig.done.push({ role, ...request }) && { status: 200, body },
    publish: (on, payload) => rig.published.push([Buffer.from(payload), on]),
    onDenied: () => {},
    nowMs: () => rig.nowMs,
  });
  /** Gives the reply, if there is one. */
  async function send(payload: Buffer, { token = TOKENS.pilot, client = 'client01', takesMs = 100 } = {}) {
    rig.nowMs += takesMs;
    const before = rig.published.length;
    await responder.hear(topic('ask', client), payload);
    const [reply, on] = rig.published[before] ?? [];
    return reply && opened(reply, on, token);
  }
  const say = (message, options = {}) => send(sealed(message, options), options);
  const challenge = async (options = {}) => (await say({ seq: 0, kind: 'summary' }, options)).challenge;
  const orders = () => rig.done.filter((request) => request.challenge);
  return { rig, responder, send, say, challenge, orders };
}

const end = (seq: number, challenge: string) => ({ seq, kind: 'end', session: 's', challenge });

test('the token that sealed a request gives its role', async () => {
  const { say, rig } = vehicle('hello');
  for (const token of Object.values(TOKENS))
    expect(await say({ seq: 7, kind: 'setup' }, { token })).toMatchObject({
      seq: 7,
      status: 200,
      body: 'hello',
    });
  expect(await say({ seq: 7, kind: 'setup' }, { token: 'x'.repeat(24) })).toBe('denied');
  expect(rig.done.map(({ role }) => role)).toEqual(['pilot', 'watch']);
});

test('an order that is altered anywhere, cut short, moved or sealed the other way is not carried out', async () => {
  const { send, challenge, orders, rig } = vehicle();
  const order = end(1, await challenge());
  const good = sealed(order);
  const spoilt = [...good.keys()].map(
    (at) => good.map((byte, i) => (i === at ? byte ^ 0x80 : byte)) as Buffer,
  );
  const startMs = rig.nowMs;
  for (const each of [
    ...spoilt,
    good.subarray(0, -1),
    good.subarray(0, 5),
    Buffer.of(),
    sealed(order, { way: 'reply' }),
  ])
    await send(each, { takesMs: 50 });
  await send(sealed(order), { client: 'client02' });
  expect([orders(), rig.nowMs - startMs < 7900]).toEqual([[], true]);
  await send(good);
  expect(orders()).toHaveLength(1);
});

test('an order is carried out once, however long its copy is kept and whatever comes between', async () => {
  const { send, challenge, orders } = vehicle();
  const order = sealed(end(1, await challenge()));
  await send(order);
  for (let round = 0; round < 4; round++) {
    for (let i = 0; i < 70; i++) await send(randomBytes(40), { takesMs: 50 });
    expect((await send(order))?.status).toBe(round < 2 ? undefined : 408);
  }
  expect(orders()).toHaveLength(1);
});

test('an order that a later one has overtaken is void', async () => {
  const { say, challenge, orders } = vehicle();
  const fresh = await challenge();
  for (const seq of [2, 1, 3]) await say(end(seq, fresh));
  expect(orders().map(({ seq }) => seq)).toEqual([2, 3]);
});

test.each([
  [8000, 200],
  [8001, 408],
])('an order that comes %i ms after its challenge gets %i', async (takesMs, status) => {
  const { say, challenge } = vehicle();
  expect((await say(end(1, await challenge()), { takesMs })).status).toBe(status);
});

test("another agent's challenge, another role's and one from the future are all stale", async () => {
  const { say, challenge, orders } = vehicle();
  const own = await challenge();
  for (const other of [await vehicle().challenge(), await challenge({ token: TOKENS.watch }), `${own}0`, ''])
    expect((await say(end(1, other))).status).toBe(408);
  expect(orders()).toEqual([]);
});

test('a crowd of watchers cannot keep the pilot out, or make room for a replay', async () => {
  const { say, challenge, orders } = vehicle();
  const watch = { token: TOKENS.watch, takesMs: 50 };
  const theirs = await challenge(watch);
  for (let i = 0; i < 70; i++) await say(end(1, theirs), { ...watch, client: `watcher${i + 100}` });
  await say(end(1, theirs), { ...watch, client: 'watcher100' });
  expect(orders()).toHaveLength(64);
  expect((await say(end(1, await challenge()))).status).toBe(200);
});

test('what a token holder sends in the wrong shape is refused', async () => {
  const { say, challenge, rig } = vehicle();
  const order = { seq: 1, challenge: await challenge() };
  const shapes = [
    { kind: 'arm' },
    { kind: 'offer', sdp: 5 },
    { kind: 'end' },
    { kind: 'settings', request: null },
  ];
  for (const shape of [
    ...shapes,
    { kind: 'settings', request: { kind: 'wipe' } },
    { kind: 'end', session: 's', challenge: 1 },
  ])
    expect((await say({ ...order, ...shape })).status).toBe(400);
  for (const message of [null, 5, [], { kind: 'setup' }, { kind: 'setup', seq: 0.5 }])
    expect(await say(message)).toBeUndefined();
  expect(rig.done).toHaveLength(1);
});

test('replayed questions and junk draw a trickle of replies, and a burst is mostly not opened', async () => {
  const { say, send, rig, responder } = vehicle('x'.repeat(5000));
  for (let i = 0; i < 200; i++) await (i % 2 ? say({ seq: i, kind: 'setup' }) : send(randomBytes(40)));
  const bytes = rig.published.reduce((sum, [payload]) => sum + payload.length, 0);
  expect(bytes).toBeLessThan(64 * 1024 + 20 * 4096);
  rig.done.length = 0;
  rig.nowMs += 60_000;
  await Promise.all(
    Array.from({ length: 500 }, (_, seq) =>
      responder.hear(topic('ask', 'client01'), sealed({ seq, kind: 'summary' })),
    ),
  );
  expect(rig.done).toHaveLength(30);
});

test('the wait for a broker doubles up to 30 s, and half of it is by chance', () => {
  expect([0, 1, 2, 5, 5000].map((failures) => [retryMs(failures, 0), retryMs(failures, 1)])).toEqual([
    [500, 1000],
    [1000, 2000],
    [2000, 4000],
    [15_000, 30_000],
    [15_000, 30_000],
  ]);
});
