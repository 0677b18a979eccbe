import { expect, test } from 'vitest';
import { Client, makeOffer, openChannel, postOffer } from '../../../support/client.ts';
import { SAFE, speedingCar } from '../../../support/driving.ts';
import { start } from '../../../support/program.ts';
import { sleep, until } from '../../../support/wait.ts';

test('an offer of 64 KiB is answered and a byte more is refused, announced or not', async () => {
  const program = await start();
  const { sdp } = await makeOffer();
  const padded = (bytes) => `${sdp}a=x:${'y'.repeat(bytes - sdp.length - 6)}\r\n`;
  expect((await postOffer(program, padded(65_536))).status).toBe(201);
  expect((await postOffer(program, padded(65_537))).status).toBe(413);
  const chunked = { method: 'POST', body: new Blob([padded(1 << 20)]).stream(), duplex: 'half' };
  expect((await program.api('/api/sessions', chunked)).status).toBe(413);
});

test('what is not an offer gets 400 and holds no session', async () => {
  const program = await start();
  const { sdp } = await makeOffer();
  for (const body of [
    '',
    'hello',
    '{"sdp":"v=0"}',
    'v=0\r\n',
    sdp.replace(/a=fingerprint:.*/, 'a=fingerprint:sha-256 zz'),
  ]) {
    expect((await postOffer(program, body)).status).toBe(400);
  }
  expect((await program.api('/api/sessions', { method: 'POST', body: sdp })).status).toBe(400);
  expect((await program.status()).sessions).toBe(0);
});

test('there is room for 8 sessions, the last for a pilot, and those that never connect give theirs back', async () => {
  const program = await start();
  const statuses = [];
  for (const token of [...Array(8).fill(program.watchToken), program.token, program.token]) {
    statuses.push((await postOffer(program, (await makeOffer()).sdp, token)).status);
  }
  expect(statuses).toEqual([...Array(7).fill(201), 429, 201, 429]);
  await expect
    .poll(async () => (await program.status()).sessions, { timeout: 30_000, interval: 250 })
    .toBe(0);
  await program.untilLog('did not connect in time');
});

test('an offer with only .local candidates connects', async () => {
  const program = await start();
  const editOffer = (sdp) =>
    sdp.replace(/(a=candidate:.*) 127\.0\.0\.1 /g, '$1 5c1e0c8a-0000-4000-8000-000000000000.local ');
  expect((await Client.connect(program, { editOffer })).tick.pilot).toBe('you');
});

test('junk on the frame channel is counted, moves nothing and ends nothing', async () => {
  const { program, client } = await speedingCar();
  const frame = () => ({ ...JSON.parse(client.nextFrame()), held: ['KeyA'] });
  const junk = [
    'null',
    '39',
    '{}',
    'x'.repeat(16_384),
    JSON.stringify({ ...frame(), axes: { right_x: 1.01 } }),
    JSON.stringify({ ...frame(), seq: -1 }),
  ];
  for (const text of junk) client.send(text);
  await expect.poll(async () => (await program.status()).messages.junk).toBe(junk.length);
  expect(program.all('output').map(({ channels }) => channels.steering)).toEqual([1500, 1500]);
  client.set({ held: ['KeyD'] });
  await program.untilWidths({ steering: 2000 });
});

test('a message over 16 KiB is dropped even if the peer ignores the size in the answer', async () => {
  const program = await start();
  const link = await openChannel(program, {
    label: 'uv4l',
    editAnswer: (sdp) => sdp.replace(':16384', ':262144'),
  });
  expect(link.answer).toContain('a=max-message-size:16384');
  link.channel.sendMessage('38'.padEnd(16_385));
  link.channel.sendMessage('39'.padEnd(16_384));
  await program.untilWidths({ roll: 1510, pitch: 1500 });
});

test('a flooding watcher is told and then dropped, and meanwhile the pilot’s stop gets through', async () => {
  const { program, client } = await speedingCar();
  const watcher = await Client.connect(program, { token: program.watchToken });
  const flood = (async () => {
    for (let round = 0; round < 4000 && !watcher.link.closed; round++) {
      for (let i = 0; i < 60; i++) watcher.sendFrame();
      await sleep(5);
    }
  })();
  await until(() => watcher.notices.length > 0, 'the notice');
  client.stop();
  await program.untilWidths(SAFE);
  expect([program.all('state').map(({ reason }) => reason), watcher.link.closed]).toEqual([
    ['start', 'pilot', 'stop'],
    false,
  ]);
  await flood;
  expect([watcher.link.closed, client.link.closed]).toEqual([true, false]);
  expect(watcher.notices[0]).toContain('2000 a second');
});

test('two sessions share the one fixed UDP port, and the answer names the forwarded address', async () => {
  const program = await start({ config: '[webrtc]\nudp_port = 18474\npublic_ip = "127.0.0.2"' });
  for (const { link } of [await Client.connect(program), await Client.connect(program)]) {
    const candidates = [...link.answer.matchAll(/a=candidate:.* (\S+ \d+) typ/g)].map((match) => match[1]);
    expect(candidates.sort()).toEqual(['127.0.0.1 18474', '127.0.0.2 18474']);
  }
});
