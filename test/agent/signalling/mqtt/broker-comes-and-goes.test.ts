import { createHmac } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { iceServers } from '../../../../src/agent/peers/webrtc/turn-login.ts';
import { Denied } from '../../../../src/client/offline.ts';
import { parseConfig } from '../../../../src/config/parse.ts';
import { scratchDir } from '../../../support/cleanup.ts';
import { speedingCar } from '../../../support/driving.ts';
import { reach, startMosquitto, startRemote, untilDialledIn } from '../../../support/mosquitto.ts';
import { cli, Program } from '../../../support/program.ts';
import { PATIENT } from '../../../web/support.ts';

test('a broker that is down at the start, and later restarts, is found again, and a LAN drive goes on throughout', async () => {
  const broker = await startMosquitto();
  await broker.stop();
  const { program } = await speedingCar({ config: PATIENT + broker.remote });
  expect((await program.status()).remote).toEqual({
    connected: false,
    problem: expect.stringContaining('nothing listens'),
  });
  const pilot = await reach(program.ready.remote_url);
  await expect(pilot.setup()).rejects.toThrow('cannot be reached');
  await broker.restart();
  await untilDialledIn(program);
  await broker.stop();
  await broker.restart();
  await untilDialledIn(program, 2);
  expect((await pilot.settings({ kind: 'undo' })).status).toBe(409);
  expect(program.all('state').map(({ state }) => state)).toEqual(['disarmed', 'armed']);
});

test('a watcher has its rights on the LAN and no more, and a rotation ends both links', async () => {
  const program = await startRemote(await startMosquitto());
  const { remote_url, remote_watch_url } = program.ready;
  const [pilot, watcher] = [await reach(remote_url), await reach(remote_watch_url)];
  const change = { kind: 'change', changes: { channels: { roll: { min: 1200 } } } } as const;
  expect([(await watcher.setup()).role, (await watcher.settings(change)).status]).toEqual(['watch', 403]);
  expect((await pilot.settings({ kind: 'change', changes: { x: 'x'.repeat(17_000) } })).status).toBe(413);
  expect((await pilot.settings({ kind: 'change', changes: { server: { port: 1 } } })).status).toBe(400);
  await expect(pilot.offer('v=0')).rejects.toThrow('not a usable SDP offer');
  await expect(pilot.offer('x'.repeat(66_000))).rejects.toThrow('65536 bytes at most');

  const paths = ['--config', program.configPath, '--state-dir', program.stateDir];
  expect((await cli(['link', ...paths])).stdout).toContain(` ${remote_url}\n`);
  const rotated = await cli(['link', '--rotate', '--remote', ...paths]);
  await untilDialledIn(program, 2);
  expect(rotated.stdout).toMatch(/^From anywhere.*\n$/);
  expect(rotated.stdout).toContain(program.ready.remote_url);
  const refusals = await Promise.all([pilot, watcher].map((old) => old.setup().catch((error) => error)));
  expect(refusals).toEqual([expect.any(Denied), expect.any(Denied)]);
  expect((await (await reach(`${program.ready.remote_url}).`)).setup()).role).toBe('pilot');
  expect(program.log).not.toContain(program.token);
});

test('a short token opens no remote link, and the LAN still takes it', async () => {
  const token = 'fifteen-letters';
  const program = await startRemote(await startMosquitto(), '', { env: { FLYBRIDGE_TOKEN: token } });
  expect([program.ready.remote_url, (await program.api('/api/setup')).status]).toEqual([undefined, 200]);
  expect(program.log).toContain('has under 16 characters');
  const guess = await reach(program.ready.remote_watch_url.replace(/token=.*/, `token=${token}`));
  await expect(guess.setup()).rejects.toThrow(Denied);
});

test('under the service, a slip elsewhere in the config is shown at the remote link', async () => {
  const config = `preset = "cart"\n${(await startMosquitto()).remote}`;
  const program = new Program({
    command: 'run',
    config,
    env: { NOTIFY_SOCKET: join(scratchDir(), 'notify') },
  });
  await untilDialledIn(program);
  await program.until(() => program.ready, 'the rescue');
  await expect((await reach(program.ready.remote_url)).setup()).rejects.toMatchObject({
    problems: [{ line: 1 }],
  });
});

test('a stored remote id keeps its link', async () => {
  const [dir, fixtures] = [scratchDir(), join(import.meta.dirname, '../../../fixtures')];
  for (const file of ['stored-v1/token', 'stored-v2/remote-id'])
    cpSync(join(fixtures, file), join(dir, 'state', file.split('/')[1]));
  const program = await startRemote(await startMosquitto(), '', { dir });
  const [{ link }] = JSON.parse(readFileSync(join(fixtures, 'stored-v2/vehicles.json'), 'utf8'));
  expect(program.ready.remote_url.split('&vehicle=')[1]).toBe(link.split('&vehicle=')[1]);
});

test('each TURN login is new, lasts 10 minutes, and does not give the secret away', () => {
  const config = parseConfig('[[webrtc.ice_servers]]\nurl = "turn:relay"\nsecret = "hush"', 'test');
  const [[first], [second]] = [iceServers(config, 1e12), iceServers(config, 1e12)];
  expect(first).toEqual({
    urls: 'turn:relay',
    username: expect.stringMatching(/^1000000600:flybridge-/),
    credential: createHmac('sha1', 'hush').update(first.username).digest('base64'),
  });
  expect(second.username).not.toBe(first.username);
});
