import { expect, test } from 'vitest';
import { Client } from '../../support/client.ts';
import { descriptorCount } from '../../support/processes.ts';
import { start } from '../../support/program.ts';
import { childrenOf, clip, commandSource, rawViewer, SMALL } from './support.ts';

/** Writes once and then sleeps in a grandchild, so no broken pipe will ever end it. */
function stubbornCamera() {
  return commandSource(['sh', '-c', 'cat "$0"; sleep 600 | sleep 600', clip('-frames:v 3').file]);
}

const named = (program, wanted: string) => childrenOf(program).filter(({ name }) => name === wanted);
const untilNoChildren = (program) => program.until(() => childrenOf(program).length === 0, 'no children');

test('it runs at low priority only while someone watches, comes back when killed, and leaks nothing', async () => {
  const program = await start({ config: SMALL });
  await Client.connect(program);
  expect(childrenOf(program)).toEqual([]);

  const viewer = await rawViewer(program);
  await viewer.untilPackets(1);
  const [encoder] = named(program, 'ffmpeg');
  expect(encoder.nice).toBeGreaterThan(0);
  const descriptors = descriptorCount(program.ready.agent_pid);
  process.kill(encoder.pid, 'SIGKILL');
  await program.untilLog('ffmpeg was ended by SIGKILL');
  await program.until(async () => (await program.status()).video.state === 'running', 'a new encoder');
  await viewer.untilPackets(30);

  for (let i = 0; i < 20; i++) {
    const passer = await rawViewer(program);
    await passer.untilPackets(1);
    await passer.leave();
  }
  await expect.poll(() => descriptorCount(program.ready.agent_pid)).toBeLessThanOrEqual(descriptors + 2);
  await viewer.leave();
  await untilNoChildren(program);
  expect((await program.status()).video).toEqual({ state: 'idle' });
  expect(program.all('ready')).toHaveLength(1);
});

test('a whole pipeline dies when the guard and the agent are both killed', async () => {
  const program = await start({ config: stubbornCamera() });
  await rawViewer(program);
  await program.until(() => named(program, 'sleep').length === 2, 'the pipeline');
  // Stopped first, so that neither can clean up after the other.
  for (const signal of ['SIGSTOP', 'SIGKILL'])
    for (const pid of [program.ready.guard_pid, program.ready.agent_pid]) process.kill(pid, signal);
  await untilNoChildren(program);
});

test('one that stops giving pictures is replaced, pipeline and all', async () => {
  const program = await start({ config: stubbornCamera() });
  const viewer = await rawViewer(program);
  await program.until(() => named(program, 'sleep').length === 2, 'the pipeline');
  const old = named(program, 'sleep').map(({ pid }) => pid);
  await program.untilLog('sh gave no picture for 3 s');
  await viewer.untilPackets(1);
  expect(childrenOf(program).filter(({ pid }) => old.includes(pid))).toEqual([]);
});

test.each([
  [['no-such-camera'], 'no-such-camera was not found'],
  [['sh', '-c', 'echo "$0" >&2; exit 3', 'busy; $(true)\x1b'], 'sh exited with code 3: busy; $(true)\\x1b'],
])('%j fails with its reason, and steering goes on', async (command, why) => {
  const program = await start({ config: commandSource(command) });
  const { channel } = await rawViewer(program);
  await expect.poll(async () => (await program.status()).video.detail).toContain(why);
  channel.sendMessage('39');
  await program.untilWidths({ roll: 1510 });
});

test('a command that floods its pipe does not freeze the agent', async () => {
  const program = await start({ config: commandSource(['cat', '/dev/zero']) });
  const { channel } = await rawViewer(program);
  await program.until(() => named(program, 'cat').length === 1, 'the flood');
  for (let i = 1; i <= 50; i++) {
    channel.sendMessage('39');
    await program.untilWidths({ roll: 1500 + 10 * i });
  }
  expect(program.all('ready')).toHaveLength(1);
});

test('a capture that a script started with & ends when the script’s last stage crashes', async () => {
  const program = await start({ config: commandSource(['sh', '-c', '(sleep 600 &); sleep 0.2; exit 3']) });
  const viewer = await rawViewer(program);
  await program.untilLog('sh exited with code 3');
  await viewer.leave();
  await untilNoChildren(program);
});

test('a slow camera is given the time that the config allows, and the key is named', async () => {
  const slow = commandSource(['sh', '-c', 'sleep 1.5; cat "$0"; sleep 600', clip('-frames:v 3').file]);
  const [hasty, patient] = await Promise.all(
    [1000, 30_000].map((ms) => start({ config: `${slow}start_timeout_ms = ${ms}` })),
  );
  const [, viewer] = await Promise.all([hasty, patient].map((program) => rawViewer(program)));
  await hasty.untilLog('for 1 s. If the camera needs longer, raise video.start_timeout_ms');
  await viewer.untilPackets(1);
  expect(patient.log).not.toContain('No video');
});
