import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Client } from '../support/client.ts';
import { floorIt, SAFE, speedingCar } from '../support/driving.ts';
import { isRunning } from '../support/processes.ts';
import { start } from '../support/program.ts';
import { connectUv4l } from '../support/uv4l.ts';
import { sleep, until } from '../support/wait.ts';

const nextAgent = (program, count) =>
  program.until(() => program.all('ready').length === count, 'a new agent');

test.each(['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGTSTP'])(
  '%s goes safe, exits cleanly and leaves nothing behind',
  async (signal) => {
    const { program } = await speedingCar();
    expect(await program.stop(signal)).toBe(0);
    expect(program.widths).toEqual(SAFE);
    expect(program.last('state')).toMatchObject({ state: 'disarmed', reason: 'shutdown' });
    expect([isRunning(program.ready.agent_pid), existsSync(program.socketPath)]).toEqual([false, false]);
  },
);

test('SIGTERM with every session open and the agent frozen still goes safe and exits', async () => {
  const { program } = await speedingCar();
  for (let i = 0; i < 7; i++) await Client.connect(program, { token: program.watchToken });
  process.kill(program.ready.agent_pid, 'SIGSTOP');
  expect(await program.stop()).toBe(0);
  expect([program.widths, isRunning(program.ready.agent_pid)]).toEqual([SAFE, false]);
});

test.each([
  ['SIGKILL', 'agent_exited'],
  ['SIGSEGV', 'agent_exited'],
  ['SIGSTOP', 'agent_frozen'],
])('an agent hit by %s is replaced by a disarmed one at the same link', async (signal, reason) => {
  const { program } = await speedingCar();
  const first = program.ready;
  process.kill(first.agent_pid, signal);
  await nextAgent(program, 2);
  const safeAt = program.events.indexOf(program.last('output'));
  expect(safeAt).toBeLessThan(program.events.indexOf(program.ready));
  expect([program.ready.url, isRunning(first.agent_pid)]).toEqual([first.url, false]);
  expect(await program.status()).toMatchObject({ state: 'disarmed', reason, channels: SAFE });
  await floorIt(program, await Client.connect(program));
});

test.each([
  ['SIGKILL', 'agent_exited'],
  ['SIGSTOP', 'agent_frozen'],
])('an idle agent, whose heartbeat is slow, is replaced after %s and not before', async (signal, reason) => {
  const program = await start();
  await sleep(2000);
  expect(program.all('ready')).toHaveLength(1);
  process.kill(program.ready.agent_pid, signal);
  await nextAgent(program, 2);
  expect(await program.status()).toMatchObject({ state: 'disarmed', reason });
});

test('an agent that thaws in time does not take up where it left off', async () => {
  const { program, client } = await speedingCar({ config: '[link]\ntimeout_ms = 5000\ndisarm_ms = 5000' });
  process.kill(program.ready.agent_pid, 'SIGSTOP');
  await program.untilWidths(SAFE);
  const outputs = program.all('output').length;
  process.kill(program.ready.agent_pid, 'SIGCONT');
  await until(() => client.tick.reason === 'agent_frozen', 'the pilot to be told');
  await sleep(300);
  expect([program.state, program.all('output').length]).toEqual(['disarmed', outputs]);
  await floorIt(program, client);
});

test('crashes in a row are followed by ever longer waits', async () => {
  const program = await start();
  const waitsMs = [];
  for (let crash = 1; crash <= 3; crash++) {
    process.kill(program.ready.agent_pid, 'SIGKILL');
    await nextAgent(program, crash + 1);
    waitsMs.push(JSON.parse(program.log.split('\n').findLast((line) => line.includes('wait_ms'))).wait_ms);
  }
  expect(waitsMs).toEqual([0, 250, 500]);
  const [, , third, fourth] = program.all('ready');
  expect(fourth.t - third.t).toBeGreaterThan(500);
});

test('a killed guard takes the agent with it, and the next start replaces the dead socket', async () => {
  const { program } = await speedingCar();
  await program.stop('SIGKILL');
  await until(() => !isRunning(program.ready.agent_pid), 'the agent to exit');
  expect(existsSync(program.socketPath)).toBe(true);
  const again = await start({ dir: program.dir });
  connectUv4l(again.socketPath);
  await again.untilState('armed');
});
