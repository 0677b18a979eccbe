import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratchDir } from '../../support/cleanup.ts';
import { Client } from '../../support/client.ts';
import { floorIt, speedingCar } from '../../support/driving.ts';
import { cli, Program, start } from '../../support/program.ts';
import { connectUv4l } from '../../support/uv4l.ts';
import { sleep } from '../../support/wait.ts';

const defaultFile = (program) => join(program.stateDir, 'drives.jsonl.gz');

test('drives that end by the link, a watcher, a dead agent and a signal all replay, and say how they ended', async () => {
  const { program, client } = await speedingCar({
    args: ['--record'],
    config: '[channels.steering]\nrate = 300',
  });
  client.set({ axes: { right_x: 0.7 } });
  await sleep(200);
  client.mute = true;
  await program.untilState('disarmed');
  client.close();

  const [second, watcher] = [
    await Client.connect(program),
    await Client.connect(program, { token: program.watchToken }),
  ];
  await floorIt(program, second);
  watcher.stop();
  await program.untilState('disarmed');
  await floorIt(program, second);
  await sleep(500);
  process.kill(program.ready.agent_pid, 'SIGKILL');
  await program.until(() => program.all('ready').length === 2, 'a new agent');
  await floorIt(program, await Client.connect(program));
  await program.stop();

  const { code, stdout } = await cli(['replay', defaultFile(program)]);
  expect(stdout.match(/disarmed \(.*\)/g)).toEqual(
    ['link lost', 'stop', 'agent exited', 'shutdown'].map((why) => `disarmed (${why})`),
  );
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/Replayed \d{2,} steps: the outputs are the same.\n$/),
  ]);
  expect(gunzipSync(readFileSync(defaultFile(program))).toString()).toContain('"type":"link"');
});

test('nothing is written while disarmed', async () => {
  const program = await start({ config: 'record.enabled = true' });
  await Client.connect(program);
  await sleep(200);
  await program.stop();
  expect(existsSync(defaultFile(program))).toBe(false);
});

test('a long drive stays within the cap, and its newest part replays', async () => {
  const file = join(scratchDir(), 'my drive');
  const program = await start({ args: ['--record', file], config: 'record.max_mb = 0.05' });
  const uv4l = connectUv4l(program.socketPath);
  for (let blocks = 0; blocks < 400 && !existsSync(`${file}.1`); blocks++) {
    await uv4l.send(...Array.from({ length: 50 }, (_, i) => (i % 2 ? '37' : '39')));
    await sleep(100);
  }
  await sleep(2100);
  uv4l.close();
  await program.untilState('disarmed');
  await program.stop();
  expect(statSync(file).size + statSync(`${file}.1`).size).toBeLessThanOrEqual(50_000);
  expect(await cli(['replay', file])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('disarmed (closed)'),
  });
});

test('--record leaves a file that is not a recording alone', async () => {
  const file = join(scratchDir(), 'notes.txt');
  writeFileSync(file, 'mine');
  const program = new Program({ args: ['--record', file] });
  expect([await program.exited, readFileSync(file, 'utf8')]).toEqual([2, 'mine']);
  expect(await cli(['replay', file])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not a flybridge recording'),
  });
});
