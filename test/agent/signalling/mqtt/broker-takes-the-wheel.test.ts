import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { arm, untilPageState, visit } from '../../../support/browser.ts';
import { heapProbe } from '../../../support/heap.ts';
import { onSavedPage, reach, startRemote, untilDialledIn } from '../../../support/mosquitto.ts';
import { NO_VIDEO, PATIENT, untilText } from '../../../web/support.ts';
import { HostileBroker, type Message, publishBytes } from './hostile-broker.ts';

const CAR = `preset = "car"\n${PATIENT}${NO_VIDEO}`;
const KEEP_SOCKETS = `window.sockets = [];
  WebSocket = class extends WebSocket { constructor(...args) { super(...args); sockets.push(this); } };`;
const isAsk = ({ topic }: Message) => topic.includes('/ask/');

function altered({ topic, payload }: Message): Message {
  const copy = Buffer.from(payload);
  copy[copy.length >> 1] ^= 1;
  return { topic, payload: copy };
}

function reflected({ topic, payload }: Message): Message {
  return {
    topic: topic.replace(/\/(ask|reply)\//, (_, way) => (way === 'ask' ? '/reply/' : '/ask/')),
    payload,
  };
}

test('a drive starts though the broker meddles with every message, and nothing that it does then is felt', async () => {
  const broker = await HostileBroker.start();
  let seen = 0;
  broker.onPublish = (message) => {
    if (seen++ === 0) return;
    if (!isAsk(message)) broker.deliver({ ...message, payload: Buffer.from('denied') });
    for (const each of [altered(message), reflected(message)]) broker.deliver(each);
    setTimeout(() => broker.deliver(message) ?? broker.deliver(message), 100);
  };
  const heap = heapProbe();
  const program = await startRemote(broker, CAR, { env: heap.env });
  const { page, errors } = await visit(onSavedPage(program.ready.remote_url), { before: KEEP_SOCKETS });
  await untilPageState(page, 'disarmed');
  await arm(page);
  await page.keyboard.down('KeyW');
  await program.untilWidths({ throttle: 2000 });
  const [events, before] = [program.events.length, await heap.measure(program.ready.agent_pid)];

  // A browser reads a message that never ends, and no script can limit that. So the page must have left.
  expect(await page.evaluate('sockets.filter((each) => each.readyState < 2).length')).toBe(0);
  const fragments = Buffer.alloc(3 << 16, Buffer.of(0, 1, 0));
  for (const socket of broker.pageSockets)
    if (socket.writable) socket.write(Buffer.concat([Buffer.of(2, 1, 0), fragments]));

  const overheard = Buffer.concat(broker.heard).toString('latin1');
  expect(overheard).not.toMatch(new RegExp(`${program.token}|v=0|fingerprint|candidate|steering`));

  const recorded = [...broker.messages];
  const ask = recorded.findLast(isAsk);
  const junk = (bytes: number, more = {}) =>
    publishBytes({ topic: ask.topic, payload: randomBytes(bytes) }, more);
  broker.onPublish = () => {};
  for (const message of recorded) for (const retain of [false, true]) broker.deliver(message, { retain });
  const floods = [
    Buffer.concat([
      ...recorded.map((each) => publishBytes(each)),
      junk(60_000),
      junk(9, { qos: 2, messageId: 1 }),
    ]),
    // The smallest packet there is, and then the largest.
    Buffer.alloc(1 << 20, Buffer.of(0xd0, 0)),
    Buffer.concat([Buffer.of(0x30, 0xff, 0xff, 0xff, 0x7f), Buffer.alloc(1 << 20)]),
  ];
  for (const [i, bytes] of floods.entries()) {
    await untilDialledIn(program, i + 1);
    for (const client of broker.clients.keys()) broker.flood(client, bytes);
    await program.until(() => program.log.split('it sends too m').length > i + 1, 'the vehicle to hang up');
  }

  expect(program.events.slice(events)).toEqual([]);
  expect((await heap.measure(program.ready.agent_pid)).liveMb - before.liveMb).toBeLessThan(1);
  expect(await program.status()).toMatchObject({ sessions: 1, state: 'armed' });
  await page.keyboard.down('KeyD');
  await program.untilWidths({ steering: 2000, throttle: 2000 });
  expect(errors).toEqual([]);
});

test('a change of settings is not made again by a replay, now or for the next agent', async () => {
  const broker = await HostileBroker.start();
  const program = await startRemote(broker, CAR);
  const pilot = await reach(program.ready.remote_url);
  const setMin = (min: number) =>
    pilot.settings({ kind: 'change', changes: { channels: { steering: { min } } } });
  const minNow = async () => (await pilot.settings({ kind: 'values' })).body.channels.steering.min;
  await setMin(1300);
  const first = broker.messages.findLast(isAsk);
  await setMin(1200);
  broker.deliver(first);
  expect(await minNow()).toBe(1200);

  process.kill(program.ready.agent_pid, 'SIGKILL');
  await untilDialledIn(program, 2);
  broker.deliver(first);
  await pilot.setup();
  expect(await minNow()).toBe(1200);
});

test('an old reply is not taken for a new one, and a broker that floods the page is left', async () => {
  const broker = await HostileBroker.start();
  const program = await startRemote(broker, CAR);
  const pilot = await reach(program.ready.remote_url);
  await pilot.setup();
  const oldSetup = broker.messages.at(-1);
  await pilot.settings({ kind: 'change', changes: { channels: { steering: { reverse: true } } } });
  broker.onPublish = (message) =>
    broker.deliver(isAsk(message) ? oldSetup : message) ?? broker.deliver(message);
  expect((await pilot.setup()).settings_revision).toBe(1);

  broker.onPublish = () => {};
  broker.onSubscribe = (client) => broker.flood(client, Buffer.alloc(1 << 16, Buffer.of(0xd0, 0)));
  const { page } = await visit(onSavedPage(program.ready.remote_url));
  await untilText(page, '#reason', 'was left, because it sends too many messages');
});

test('two changes are made in their order, though the broker drops the first message', async () => {
  const broker = await HostileBroker.start();
  const pilot = await reach((await startRemote(broker, CAR)).ready.remote_url);
  broker.onPublish = (message) => broker.messages.length > 1 && broker.deliver(message);
  await Promise.all(
    [1300, 1200].map((min) =>
      pilot.settings({ kind: 'change', changes: { channels: { steering: { min } } } }),
    ),
  );
  expect((await pilot.settings({ kind: 'values' })).body.channels.steering.min).toBe(1200);
});

test('a broker that acknowledges what was never asked cannot leave a request waiting for ever', async () => {
  const broker = await HostileBroker.start();
  broker.onConnect = (client) => client.write(Buffer.of(0x90, 3, 0, 0, 0));
  const address = /page_broker = "(.*)"/.exec(broker.remote)[1];
  const pilot = await reach(`file:///#broker=${address}&vehicle=abcd1234&token=t`);
  await expect(pilot.setup()).rejects.toThrow('does not speak MQTT');
});
