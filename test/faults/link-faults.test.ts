import { expect, test } from 'vitest';
import { Client } from '../support/client.ts';
import { SAFE, speedingCar } from '../support/driving.ts';
import { sleep, until } from '../support/wait.ts';

const reasons = (program) => program.all('state').map(({ reason }) => reason);

test.each([
  ['a stop', ({ client }) => client.stop(), 'stop'],
  ['a clean close', ({ client }) => client.close(), 'closed'],
  ['DELETE', ({ program, client }) => program.api(client.link.location, { method: 'DELETE' }), 'closed'],
])('%s disarms at once', async (_name, fault, reason) => {
  const car = await speedingCar();
  await fault(car);
  await car.program.untilWidths(SAFE);
  expect(reasons(car.program)).toEqual(['start', 'pilot', reason]);
});

test.each(['mute', 'deaf'])(
  'a %s pilot gets a failsafe, is disarmed, and does not restart by itself',
  async (fault) => {
    const { program, client } = await speedingCar();
    await Client.connect(program);
    client[fault] = true;
    await program.untilState('disarmed');
    client[fault] = false;
    await until(() => client.tick.reason === 'link_lost', 'the link to return');
    await sleep(400);
    expect(reasons(program)).toEqual(['start', 'pilot', 'link_timeout', 'link_lost']);
    expect(program.widths).toEqual(SAFE);
  },
);

test('a short outage ends by itself', async () => {
  const { program, client } = await speedingCar({ config: '[link]\ndisarm_ms = 20000' });
  client.mute = true;
  await program.untilWidths(SAFE);
  client.mute = false;
  await program.untilWidths({ throttle: 2000 });
  expect(reasons(program)).toEqual(['start', 'pilot', 'link_timeout', 'link_recovered']);
});

test('100 frames that sat in a queue for 2 s move nothing, even if they arm', async () => {
  const { program, client } = await speedingCar();
  client.mute = true;
  const queued = Array.from({ length: 100 }, (_, i) => {
    client.set({ arm: 2 + i, held: i % 2 ? ['KeyW'] : [] });
    return client.nextFrame();
  });
  await sleep(2000);
  for (const frame of queued) client.send(frame);
  await expect.poll(async () => (await program.status()).messages.late).toBe(100);
  expect(reasons(program)).toEqual(['start', 'pilot', 'link_timeout', 'link_lost']);
  expect(program.widths).toEqual(SAFE);
});

test('a deaf pilot cannot keep the link alive by guessing the ticks', async () => {
  const { program, client } = await speedingCar();
  client.set({ tick: client.tick.tick + 60_000 });
  expect(await program.untilState('failsafe')).toMatchObject({ reason: 'link_timeout' });
});
