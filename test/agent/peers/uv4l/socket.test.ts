import { readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchDir } from '../../../support/cleanup.ts';
import { Client } from '../../../support/client.ts';
import { Program, start } from '../../../support/program.ts';
import { connectUv4l } from '../../../support/uv4l.ts';

test('the stock page’s JSON steers by Linux key codes, and its other messages move nothing', async () => {
  const program = await start();
  const uv4l = connectUv4l(program.socketPath);
  const orientation = '{"do":{"alpha":"12.3","beta":"-4.0","gamma":"7.5","absolute":false}}';
  await uv4l.send(
    orientation,
    '{"keycodes":[39]}',
    '{"keycodes":[106]}',
    '{"keycodes":[42,52]}',
    '{"keycodes":[108]}',
  );
  await program.untilWidths({ roll: 1510, pitch: 1490, yaw: 1510 });
  expect((await uv4l.receive()).toString()).toBe(orientation);
  expect((await program.status()).messages).toMatchObject({ received: 5, rejected: 0 });
});

test('the status gives the delay of each input that moved something, and counts lost frames', async () => {
  const program = await start();
  expect((await program.status()).latency_ms).toMatchObject({ samples: 0, p50: null });
  await connectUv4l(program.socketPath).send('39', '39', '65', '37');
  await expect.poll(async () => (await program.status()).latency_ms.samples).toBe(3);
  const { p50, p99, max } = (await program.status()).latency_ms;
  expect(0 < p50 && p50 <= p99 && p99 <= max && max < 60_000).toBe(true);

  const client = await Client.connect(program);
  const { lost } = (await program.status()).messages;
  for (let i = 0; i < 5; i++) client.nextFrame();
  await expect.poll(async () => (await program.status()).messages.lost).toBeGreaterThanOrEqual(lost + 5);
});

test('16 KiB is kept whole and echoed; one byte more is dropped, not cut', async () => {
  const program = await start();
  const uv4l = connectUv4l(program.socketPath);
  await uv4l.send('38'.padEnd(16_385), '39'.padStart(16_384));
  expect((await uv4l.receive()).toString()).toBe('39'.padStart(16_384));
  await program.untilWidths({ roll: 1510, pitch: 1500 });
  expect((await program.status()).messages.too_large).toBe(1);
});

test('junk is echoed and counted, logged sparingly, moves nothing and ends nothing', async () => {
  const program = await start();
  const uv4l = connectUv4l(program.socketPath);
  const junk = [
    Buffer.from([0xff, 0, 0xfe]),
    '',
    '39x',
    '-39',
    '3 9',
    '{"keycodes":"103"}',
    '{',
    '\x1b[2J\n{"level":60}',
  ];
  await uv4l.send(...Array(50).fill(junk).flat(), '38');
  expect(await uv4l.receive()).toEqual(junk[0]);
  await program.untilWidths({ pitch: 1510 });
  expect([program.all('output').length, (await program.status()).messages.junk]).toEqual([2, 400]);
  await program.untilLog('Ignored a message');
  expect(program.log.match(/Ignored a message/g).length).toBeLessThan(10);
});

test('a burst loses no step, and its echoes wait in order for a reader that comes late', async () => {
  const program = await start();
  const uv4l = connectUv4l(program.socketPath);
  const burst = Array.from({ length: 20_000 }, (_, i) => (i % 2 ? '37' : '39'));
  await uv4l.send(...burst, '38');
  await program.untilWidths({ pitch: 1510 });
  expect(program.all('output').length).toBe(20_002);
  const echoes = [];
  while (echoes.length < burst.length) echoes.push((await uv4l.receive()).toString());
  expect(echoes).toEqual(burst);
});

test('a peer that never reads its echoes stalls nothing', async () => {
  const program = await start();
  await connectUv4l(program.socketPath).send(...Array(1000).fill('65'.padEnd(16_384)), '38');
  expect(await program.untilWidths({ pitch: 1510 })).toBeDefined();
});

test('UV4L only watches while a page drives, and a page only watches while UV4L drives', async () => {
  const program = await start();
  const page = await Client.connect(program);
  page.arm();
  await program.untilState('armed');
  const watching = connectUv4l(program.socketPath);
  await watching.send('39', '32');
  await program.untilState('disarmed');

  connectUv4l(program.socketPath);
  await program.untilState('armed');
  page.arm();
  page.press('ArrowRight');
  await expect.poll(() => page.tick).toMatchObject({ pilot: 'uv4l', refused: 'busy' });
  expect(program.all('output').map(({ channels }) => channels.roll)).toEqual([1500, 0, 1500]);
});

test('a vehicle with a throttle refuses UV4L, and the log says how to allow it', async () => {
  const program = await start({ config: 'preset = "car"' });
  expect(await connectUv4l(program.socketPath).receive()).toHaveLength(0);
  await program.untilLog('link.plain_timeout_ms');
  expect(program.all('output')).toEqual([]);
});

test('the socket is its owner’s alone', async () => {
  const { mode, uid } = statSync((await start()).socketPath);
  expect([mode & 0o777, uid]).toEqual([0o600, process.getuid()]);
});

test.each([
  ['a file', (path) => writeFileSync(path, 'mine')],
  ['a link', (path) => symlinkSync(join(path, '../target'), path)],
])('%s at the socket’s path is left alone and named', async (what, make) => {
  const dir = scratchDir();
  writeFileSync(join(dir, 'target'), 'mine');
  make(join(dir, 'uv4l.socket'));
  const program = new Program({ dir });
  expect(await program.exited).toBe(1);
  expect(program.log).toContain(`${program.socketPath} is ${what}`);
  expect(readFileSync(program.socketPath, 'utf8')).toBe('mine');
});

test('a second instance neither steals a live socket nor arms the first by probing it', async () => {
  const first = await start();
  const second = new Program({ dir: first.dir });
  expect(await second.exited).toBe(1);
  expect(second.log).toContain('another program is listening');
  expect(first.all('output')).toEqual([]);
  connectUv4l(first.socketPath);
  await first.untilState('armed');
});
