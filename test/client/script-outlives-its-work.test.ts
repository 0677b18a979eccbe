import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Client } from '../support/client.ts';
import { start } from '../support/program.ts';
import { PATIENT_CAR, runNode, runScript } from './support.ts';

const DRIVES = `const vehicle = await connect(link); await vehicle.arm();
const timer = setInterval(() => vehicle.setAxes({ left_y: 1 }), 20);
await new Promise((resolve) => process.stdin.once('data', resolve));
process.stdin.destroy();`;

test('the manual’s first example runs as written and ends by itself, and so does the longer one', async () => {
  const program = await start({ config: PATIENT_CAR });
  const [, example] = /```js\nimport .*\n([^`]*)```/.exec(readFileSync('docs/scripts.md', 'utf8'));
  const short = runScript(program.ready.url, example);
  expect([await short.exited, short.output]).toEqual([0, '']);
  expect(program.all('state').map(({ reason }) => reason)).toEqual(['start', 'pilot', 'stop']);

  const long = runNode(['examples/weave.mjs', program.ready.url]);
  await program.until(() => program.widths.steering > 1550 && program.widths.throttle === 1579, 'a weave');
  (await Client.connect(program, { token: program.watchToken })).stop();
  expect([await long.exited, long.output]).toEqual([
    0,
    expect.stringMatching(/armed: pilot\ndisarmed: stop\noffline: closed\n$/),
  ]);
});

test('however a script ends, the vehicle disarms, and its exit is its own', async () => {
  const program = await start({ config: PATIENT_CAR });
  for (const [ending, exit] of [
    ['clearInterval(timer)', 0],
    ['throw new Error("oops")', 1],
    ['process.kill(process.pid, "SIGINT")', 'SIGINT'],
    ['process.kill(process.pid, "SIGKILL")', 'SIGKILL'],
  ]) {
    const script = runScript(program.ready.url, `${DRIVES}\n${ending}`);
    await program.untilWidths({ throttle: 2000 });
    script.child.stdin.write('\n');
    expect(await script.exited, script.output).toBe(exit);
    expect(await program.untilState('disarmed')).toMatchObject({ reason: 'closed' });
    await program.untilWidths({ throttle: 1500 });
  }
});

test('a blocked event loop lets go, and one that only sets axes in a tight loop drives', async () => {
  const program = await start({ config: PATIENT_CAR });
  runScript(
    program.ready.url,
    `const vehicle = await connect(link); await vehicle.arm();
    for (const end = Date.now() + 700; Date.now() < end; ) vehicle.setAxes({ left_y: 1, right_x: Math.random() });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`,
  );
  await program.untilWidths({ throttle: 2000 });
  await program.untilWidths({ throttle: 1500, steering: 1500 });
  expect(await program.status()).toMatchObject({ state: 'armed', messages: { rejected: 0 } });
});

test('a listener keeps a script alive, and the library leaves no trace in its process', async () => {
  const program = await start({ config: PATIENT_CAR });
  const script = runScript(
    program.ready.url,
    `const traces = () => String([Reflect.ownKeys(globalThis).length, process.eventNames().filter((name) => name !== 'exit'), process.env.NODE_TLS_REJECT_UNAUTHORIZED]);
    const before = traces();
    const vehicle = await connect(link);
    vehicle.once('state', ({ state, driving }) => console.log(state, driving, traces() === before));
    console.log('waiting');`,
  );
  await program.until(() => script.output, 'the script');
  (await Client.connect(program)).arm();
  expect([await script.exited, script.output]).toEqual([0, 'waiting\narmed false true\n']);
});
