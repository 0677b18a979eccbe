import { readFileSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Access } from '../../../src/agent/signalling/http/access.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { Client, makeOffer, openChannel, postOffer } from '../../support/client.ts';
import { SAFE, speedingCar } from '../../support/driving.ts';
import { cli, Program, start } from '../../support/program.ts';

test('tokens are made once, kept private and out of the log, and FLYBRIDGE_TOKEN overrides', async () => {
  const first = await start();
  const file = join(first.stateDir, 'token');
  expect([readFileSync(file, 'utf8').trim(), statSync(file).mode & 0o777]).toEqual([first.token, 0o600]);
  await first.api('/api/status', { token: `${first.token}x` });
  await first.stop();
  expect(first.log).toContain('wrong or missing token');
  expect(first.log).not.toContain(first.token);

  const second = await start({ dir: first.dir, env: { FLYBRIDGE_TOKEN: 'a&b#c' } });
  expect([second.token, second.watchToken]).toEqual(['a&b#c', first.watchToken]);
  expect((await second.api('/api/status')).status).toBe(200);
  expect((await second.api('/api/status', { token: first.token })).status).toBe(401);
  await second.stop();
  expect((await start({ dir: first.dir })).token).toBe(first.token);
});

test('an empty FLYBRIDGE_TOKEN does not mean "no token needed"', async () => {
  const program = new Program({ env: { FLYBRIDGE_TOKEN: '' } });
  expect(await program.exited).toBe(2);
  expect(program.log).toContain('FLYBRIDGE_TOKEN is not a token');
});

test('every API route needs the token, and many wrong ones do not lock the pilot out', async () => {
  const program = await start();
  const { link } = await Client.connect(program);
  const token = 'wrong';
  const refusals = [
    await postOffer(program, (await makeOffer()).sdp, token),
    await program.api('/api/setup', { token }),
    await program.api(link.location, { method: 'DELETE', token }),
    await fetch(`${program.origin}/api/status`),
  ];
  expect(refusals.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
  const guesses = await Promise.all(Array.from({ length: 20 }, () => program.api('/api/status', { token })));
  expect(guesses.filter(({ status }) => status === 429)).toHaveLength(14);
  expect((await program.status()).sessions).toBe(1);
});

test('failures slow one address down, and are forgotten after a minute', () => {
  const access = new Access({ pilot: 'p', watch: 'w' });
  const delays = Array.from({ length: 15 }, () => access.check('Bearer x', 'a', 0).delayMs);
  expect([delays[2], delays[3], delays[14]]).toEqual([0, 100, 1000]);
  expect(access.check('Bearer x', 'b', 0)).toMatchObject({ status: 401, delayMs: 0 });
  expect(access.check('Bearer x', 'a', 60_000)).toMatchObject({ status: 401, delayMs: 0 });
});

test('idle connections cannot keep the pilot out', async () => {
  const program = await start();
  const open = () =>
    new Promise((resolve) => {
      const socket = connect(Number(new URL(program.origin).port), '127.0.0.1', resolve).on(
        'error',
        () => {},
      );
      onCleanup(() => socket.destroy());
    });
  for (let i = 0; i < 200; i++) await open();
  expect((await program.status()).state).toBe('disarmed');
});

test('the watch-only token sees and stops, but cannot drive or end the pilot’s session', async () => {
  const { program, client } = await speedingCar({ config: '[link]\nplain_timeout_ms = 700' });
  const token = program.watchToken;
  const watcher = await Client.connect(program, { token });
  await expect.poll(() => watcher.tick).toMatchObject({ pilot: 'other', widths: [1500, 2000] });
  expect((await program.api(client.link.location, { method: 'DELETE', token })).status).toBe(404);
  watcher.stop();
  await program.untilWidths(SAFE);
  watcher.arm();
  await openChannel(program, { token, label: 'uv4l' });
  await program.untilLog('watch-only token');
  await expect.poll(() => watcher.tick).toMatchObject({ state: 'disarmed', refused: 'watch_only' });
});

test('rotating the tokens shuts out the old links at once', async () => {
  const { program } = await speedingCar();
  const old = [program.token, program.watchToken];
  const { port } = new URL(program.origin);
  const args = [
    '--state-dir',
    program.stateDir,
    '--config',
    program.configPath,
    '--host',
    '127.0.0.1',
    '--port',
    port,
  ];
  const { stdout } = await cli(['link', '--rotate', ...args]);
  await program.until(() => program.token !== old[0] && program.watchToken !== old[1], 'the new link');
  expect([stdout, program.widths]).toEqual([`Open ${program.ready.url}\n`, SAFE]);
  for (const token of old) expect((await program.api('/api/status', { token })).status).toBe(401);
  expect((await cli(['link', '--watch', ...args])).stdout).toBe(`Open ${program.ready.watch_url}\n`);
});

test('only our own page and listed origins may call the API', async () => {
  const program = await start({ config: '[server]\norigins = ["https://mine.example"]' });
  const from = (origin, method = 'GET') => program.api('/api/status', { method, headers: { origin } });
  expect((await from(program.origin)).status).toBe(200);
  for (const origin of ['https://mine.example.evil.example', 'null'])
    expect((await from(origin)).status).toBe(403);
  const preflight = await from('https://mine.example', 'OPTIONS');
  expect([preflight.status, preflight.headers.get('access-control-allow-origin')]).toEqual([
    204,
    'https://mine.example',
  ]);
});

test('the page comes with a strict policy, and no other file is served', async () => {
  const program = await start();
  const policy = (await fetch(program.origin)).headers.get('content-security-policy');
  expect(policy).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*/);
  for (const path of ['/..%2fagent.cjs', '/agent.cjs', '/%'])
    expect((await fetch(program.origin + path)).ok).toBe(false);
});
