import { expect, test } from 'vitest';
import { Client } from '../support/client.ts';
import { speedingCar } from '../support/driving.ts';
import { cli, configFile, start } from '../support/program.ts';
import { connectUv4l } from '../support/uv4l.ts';

const FLYING = { throttle: 1400, arm: 2000 };
const LOW = { roll: 1500, pitch: 1500, throttle: 1000, yaw: 1500, arm: 1000 };
const SILENT = { roll: 0, pitch: 0, throttle: 0, yaw: 0, arm: 0 };
const AMBIGUOUS = 'preset = "car"\n[channels.throttle]\nsafe = 1000\n';

async function flyingQuad(config = '') {
  const program = await start({ config: `preset = "quad"\n${config}` });
  const client = await Client.connect(program);
  client.arm();
  await program.untilState('armed');
  client.press('KeyM');
  await program.untilWidths({ arm: 2000 });
  client.press('KeyW', 40);
  await program.untilWidths(FLYING);
  const before = program.all('output').length;
  return { program, client, outputs: () => program.all('output').slice(before) };
}

async function replaceAgent(program) {
  const { agent_pid } = program.ready;
  process.kill(agent_pid, 'SIGKILL');
  await program.until(() => program.ready.agent_pid !== agent_pid, 'a new agent');
}

test.each([
  ['nothing else', () => {}],
  ['the death of the agent', (program) => process.kill(program.ready.agent_pid, 'SIGKILL')],
  ['a shutdown', (program) => program.stop()],
])('Stop on a PWM quad, followed by %s, is arm low for half a second or more', async (_name, follow) => {
  const { program, client, outputs } = await flyingQuad();
  client.stop();
  await program.untilWidths(LOW);
  follow(program);
  await program.untilWidths(SILENT);
  expect(outputs().map(({ channels }) => channels)).toEqual([LOW, SILENT]);
  expect(outputs()[1].t - outputs()[0].t).toBeGreaterThanOrEqual(500);
});

test('a quad whose agent dies gets silence, and the next agent lets the pilot retake it', async () => {
  const { program, outputs } = await flyingQuad();
  await replaceAgent(program);
  const client = await Client.connect(program);
  client.arm();
  await expect.poll(() => client.tick).toMatchObject({ refused: 'in_flight', airborne: true });
  client.set({ retake: 1 });
  await program.untilWidths(FLYING);
  expect(outputs().map(({ channels }) => channels)).toEqual([SILENT, { ...LOW, ...FLYING }]);
});

test.each([
  ['', true, 'disarmed'],
  ['[server]\nwatchers_may_stop = false', false, 'armed'],
])('with %j a watcher may stop: %s', async (config, mayStop, state) => {
  const { program } = await flyingQuad(config);
  const setupFor = async (token) => (await program.api('/api/setup', { token })).json();
  expect((await setupFor(program.watchToken)).may_stop).toBe(mayStop);
  expect((await setupFor(program.token)).may_stop).toBe(true);
  const watcher = await Client.connect(program, { token: program.watchToken });
  const { ack } = watcher.tick;
  watcher.stop();
  await program.until(() => watcher.tick.ack > ack + 20, 'frames after the Stop');
  expect(watcher.tick.state).toBe(state);
});

test('a page’s Stop holds against a plain peer that reconnects, even to a new agent', async () => {
  const { program, client } = await speedingCar({ config: '[link]\nplain_timeout_ms = 60000' });
  client.stop();
  await program.untilState('disarmed');
  // The agent tells the guard of the Stop before it answers this.
  await program.status();
  await replaceAgent(program);
  const peer = connectUv4l(program.socketPath);
  await program.untilLog('someone pressed Stop');
  expect(program.state).toBe('disarmed');
  await peer.send('13');
  await program.untilState('armed');
});

test('check, the log, the page and a sweep all name the cures for a throttle with two rests', async () => {
  const cures = /throttle\.safe: .*add center = 1000.*set safe = 1500/;
  const file = configFile(AMBIGUOUS);
  expect(await cli(['check', file])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Opens, but will not arm'),
    stderr: expect.stringMatching(cures),
  });
  expect(await cli(['doctor', '--config', file, '--sweep', 'throttle'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(cures),
  });
  const program = await start({ config: AMBIGUOUS });
  const client = await Client.connect(program);
  client.arm();
  await expect
    .poll(() => client.tick)
    .toMatchObject({ state: 'disarmed', refused: 'config', refused_detail: expect.stringMatching(cures) });
  const { warnings } = await (await program.api('/api/setup')).json();
  expect(warnings).toEqual([expect.stringMatching(/^channels\.throttle\.safe/)]);
  expect(program.log).toMatch(cures);
  expect(program.all('output').map(({ channels }) => channels.throttle)).not.toContain(1500);
});

test('check shows which AUX each channel goes out on', async () => {
  const config = 'preset = "quad"\n[channels.mode]\n[output]\ndriver = "crsf"\ndevice = "/dev/serial0"';
  expect((await cli(['check', configFile(config)])).stdout).toMatch(/\narm .*AUX1\nmode .*AUX2\n/);
});
