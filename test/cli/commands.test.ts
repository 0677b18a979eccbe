import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onCleanup, scratchDir } from '../support/cleanup.ts';
import { BIN, cli, configFile, Program, start } from '../support/program.ts';
import { connectUv4l } from '../support/uv4l.ts';
import { until } from '../support/wait.ts';

test('check prints the channels that result', async () => {
  const { code, stdout } = await cli([
    'check',
    '--config',
    configFile('preset = "car"\n[channels.steering]\nmin = 1100'),
  ]);
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /steering +13 +1100 +1500 +2000 +1500 +spring +-ArrowLeft\/KeyA +\+ArrowRight\/KeyD/,
  );
});

test.each(['check', 'bench', 'run', 'safe'])(
  '%s exits 2 on a bad config and names file and key',
  async (command) => {
    const file = configFile('[channels.roll]\nmax = 9000');
    expect(await cli([command, '--config', file])).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(`${file}: channels.roll.max`),
    });
  },
);

test.each([
  [[]],
  [['bnech']],
  [['bench', '--port', '65536']],
  [['bench', '--jsno']],
  [['check', '--config', '/no/such.toml']],
])('the wrong call %j exits 2', async (args) => {
  expect(await cli(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(/\w/) });
});

test('a port that is taken exits 1 with the cure', async () => {
  const second = new Program({ args: ['--port', new URL((await start()).origin).port] });
  expect(await second.exited).toBe(1);
  expect(second.log).toContain('choose another with --port');
});

test('server.public_url goes into the link, and FLYBRIDGE_LOG quietens the log', async () => {
  const program = await start({
    config: 'server.public_url = "https://rover.example/"',
    env: { FLYBRIDGE_LOG: 'error' },
  });
  await program.stop();
  expect(program.ready.url).toMatch(/^https:\/\/rover\.example\/#token=[\w-]{24}$/);
  expect(program.log).toBe('');
});

async function benchText(prefix, lastWords) {
  const dir = scratchDir();
  const socket = join(dir, 'socket');
  const args = [
    'bench',
    '--port',
    '0',
    '--config',
    configFile('', dir),
    '--state-dir',
    dir,
    '--uv4l-socket',
    socket,
  ];
  const [command, ...rest] = [...prefix, process.execPath, BIN, ...args];
  const child = spawn(command, rest);
  onCleanup(() => child.kill());
  let text = '';
  child.stdout.setEncoding('utf8').on('data', (more) => {
    text += more;
  });
  await until(() => text.includes('#token='), 'the link');
  await connectUv4l(socket).send('39');
  await until(() => text.includes(lastWords), lastWords);
  return text;
}

test('bench prints plain lines in a pipe', async () => {
  expect((await benchText([], 'roll=1510 pitch=1500 yaw=1500\n')).split('\n')).toEqual([
    expect.stringMatching(/^Open http:\/\/127\.0\.0\.1:\d+\/#token=[\w-]{24}$/),
    'disarmed (start)',
    'armed (pilot)',
    'roll=1500 pitch=1500 yaw=1500',
    'roll=1510 pitch=1500 yaw=1500',
    '',
  ]);
});

test('bench draws a QR code and a live table on a terminal', async () => {
  const text = await benchText(['python3', '-c', 'import pty, sys; pty.spawn(sys.argv[1:])'], '1510 µs');
  expect(text).toMatch(/[█▀▄ ]{30}/);
  expect(text).toMatch(/roll +13 +1510 µs +1000 ─+█─+ 2000/);
  expect(text).toContain('\x1b[6A\x1b[J');
});
