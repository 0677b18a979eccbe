import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, start } from '../../support/program.ts';
import { connectUv4l } from '../../support/uv4l.ts';

const CONFIG = 'preset = "car"\nvideo.source = "off"\nlink.plain_timeout_ms = 60000\n';

test('settings are refused, made, undone and shown, and a kit takes over with no pulses', async () => {
  const program = await start({ config: CONFIG });
  const put = async (tree, token?) =>
    (
      await program.api('/api/settings', {
        method: 'PUT',
        body: typeof tree === 'string' ? tree : JSON.stringify(tree),
        token,
      })
    ).status;
  const get = async () => (await program.api('/api/settings')).json();
  const steering = { channels: { steering: { reverse: true, center: 1450 } } };

  expect(await put(steering, program.watchToken)).toBe(403);
  expect([await put('{'), await put({ server: { port: 1 } }), await put(' '.repeat(17_000))]).toEqual([
    400, 400, 413,
  ]);
  const peer = await connectUv4l(program.socketPath);
  await program.untilState('armed');
  expect(await put(steering)).toBe(409);
  expect((await get()).channels.steering.reverse).toBe(false);
  peer.close();
  await program.untilState('disarmed');

  expect(await put(steering)).toBe(200);
  expect(await get()).toMatchObject(steering);
  await program.untilWidths({ steering: 1450, throttle: 1500 });
  const { stdout } = await cli(['check', program.configPath, '--state-dir', program.stateDir]);
  expect(stdout).toMatch(/channels\.steering\.center +1450 +the page/);
  expect(stdout).toMatch(/preset +"car" +the config/);

  expect(await put({ kit: 'camjam', video: { fps: 15 } })).toBe(200);
  await program.until(() => program.all('ready').length === 2, 'the next agent');
  expect(await get()).toMatchObject({ kit: 'camjam', video: { fps: 15 } });
  expect(program.widths).toEqual({ steering: 1450, throttle: 1500 });
  const driver = await connectUv4l(program.socketPath);
  await program.untilWidths({ left: 1500, right: 1500 });
  driver.close();
  await program.untilState('disarmed');

  expect((await program.api('/api/settings/undo', { method: 'POST' })).status).toBe(200);
  await program.until(() => program.all('ready').length === 3, 'the next agent');
  expect(await get()).toMatchObject({ preset: 'car', ...steering });
  expect(readFileSync(program.configPath, 'utf8')).toBe(CONFIG);
  expect(program.log).not.toContain('Replacing the agent');
  expect(await program.stop()).toBe(0);
});
