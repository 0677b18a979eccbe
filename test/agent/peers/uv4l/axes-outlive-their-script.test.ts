import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parseCommand } from '../../../../src/agent/peers/parse.ts';
import { vehicleOf } from '../../../control/rig.ts';
import { scratchDir } from '../../../support/cleanup.ts';
import { Client, openChannel } from '../../../support/client.ts';
import { cli, start } from '../../../support/program.ts';
import { connectUv4l } from '../../../support/uv4l.ts';

const CAR = 'preset = "car"\n[link]\nplain_timeout_ms = 60000\ntimeout_ms = 5000\ndisarm_ms = 9000\n';
const BAD = [
  ...['1.001', '-1.001', '1e999', 'NaN', '"0.5"', 'null', 'true', '[1]'].map(
    (value) => `{"axes":{"right_y":1,"right_x":${value}}}`,
  ),
  '{"axes":{"right_y":1,"steering":1}}',
  '{"axes":{"right_y":1},"lever":["right_y"]}',
  '{"axes":{"right_y":1},"levers":["up"]}',
  ...['{"roll":0}', '{"lamp":1}', '{"arm":2}', '{"arm":-1}', '{"arm":0.5}', '{"arm":true}'].map(
    (switches) => `{"axes":{"right_y":1},"switches":${switches}}`,
  ),
  ...['{"axes":[1]}', '{"axes":null}', '{"axes":1}', '{"levers":[]}', '{}', '[]', ''],
];

test('one bad name or value makes a whole command junk', () => {
  const quad = vehicleOf('preset = "quad"');
  expect(BAD.filter((text) => parseCommand(text, quad))).toEqual([]);
  for (const good of [
    { axes: {} },
    { switches: { arm: 1 } },
    { axes: { aux4: -1, left_y: 1 }, levers: ['left_y'] },
  ])
    expect(parseCommand(` ${JSON.stringify(good)}\n`, quad)).toEqual(good);
});

test('with no plain_timeout_ms, axes on the socket and on a plain channel expire, and bad ones move nothing', async () => {
  const program = await start();
  const socket = connectUv4l(program.socketPath);
  await socket.send(...BAD, '{"axes":{"right_x":1}}');
  await program.untilWidths({ roll: 2000 });
  await program.untilWidths({ roll: 1500 });
  expect(program.all('output').map(({ channels }) => channels.pitch)).toEqual([1500, 1500, 1500]);
  expect(await program.status()).toMatchObject({ scripts: 'driving', messages: { junk: BAD.length } });
  socket.close();
  await program.untilState('disarmed');

  const { channel } = await openChannel(program, { label: 'uv4l' });
  channel.sendMessage('{"axes":{"right_x":-1}}');
  await program.untilWidths({ roll: 1000 });
  await program.untilWidths({ roll: 1500 });
  expect(program.state).toBe('armed');
});

test('a takeover replays as it was recorded, and the lock-out outlasts the agent', async () => {
  const file = join(scratchDir(), 'drive.jsonl.gz');
  const program = await start({ config: CAR, args: ['--record', file] });
  const script = connectUv4l(program.socketPath);
  await script.send('{"axes":{"left_y":1}}');
  await program.untilWidths({ throttle: 2000 });
  const person = await Client.connect(program);
  person.arm();
  await expect.poll(() => person.tick).toMatchObject({ pilot: 'you', scripts: 'barred' });
  person.set({ held: ['KeyS'] });
  await program.untilWidths({ throttle: 1000 });
  person.stop();
  await program.untilState('disarmed');
  await expect
    .poll(async () => (await cli(['replay', file])).stdout)
    .toMatch(/stop.*\s+Replayed .* the outputs are the same/);

  const { agent_pid } = program.ready;
  process.kill(agent_pid, 'SIGKILL');
  await program.until(() => program.ready.agent_pid !== agent_pid, 'a new agent');
  const again = connectUv4l(program.socketPath);
  await again.send('13', '{"axes":{"left_y":1}}');
  await again.receive();
  await again.receive();
  await program.untilLog('Allow scripts');
  expect((await program.status()).state).toBe('disarmed');
});

test('the Python example weaves and stops, and says what a car’s config lacks', async () => {
  const weave = ({ socketPath }) =>
    promisify(execFile)('python3', ['-I', '-S', 'examples/weave.py', socketPath]);
  const [program, lacking] = await Promise.all([start({ config: CAR }), start({ config: 'preset = "car"' })]);
  await Promise.all([weave(program), expect(weave(lacking)).rejects.toThrow('link.plain_timeout_ms')]);
  await program.untilState('disarmed');
  const outputs = program.all('output').map(({ channels }) => channels);
  expect(Math.max(...outputs.map(({ throttle }) => throttle))).toBe(1579);
  expect(
    outputs.some(({ steering }) => steering > 1600) && outputs.some(({ steering }) => steering < 1400),
  ).toBe(true);
  expect(outputs.at(-1)).toEqual({ steering: 1500, throttle: 1500 });
});
