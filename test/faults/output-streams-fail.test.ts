import { spawn } from 'node:child_process';
import { openSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onCleanup, scratchDir } from '../support/cleanup.ts';
import { isRunning } from '../support/processes.ts';
import { BIN, configFile } from '../support/program.ts';
import { connectUv4l } from '../support/uv4l.ts';
import { until } from '../support/wait.ts';

const PORT = 18_473;

/** With stdout out of action, the agent's API says what the guard put out. */
function launch(stdio, wrap = (argv) => argv) {
  const dir = scratchDir();
  const socket = join(dir, 'socket');
  const config = configFile('[link]\nplain_timeout_ms = 2000\ndisarm_ms = 2000', dir);
  const args = [
    'bench',
    '--json',
    '--port',
    `${PORT}`,
    '--config',
    config,
    '--state-dir',
    dir,
    '--uv4l-socket',
    socket,
  ];
  const [command, ...rest] = wrap([process.execPath, BIN, ...args]);
  const child = spawn(command, rest, {
    stdio: ['ignore', stdio, stdio],
    env: { ...process.env, FLYBRIDGE_TOKEN: 'secret' },
  });
  onCleanup(() => child.kill('SIGKILL'));
  const status = () =>
    fetch(`http://127.0.0.1:${PORT}/api/status`, {
      headers: { authorization: 'Bearer secret', connection: 'close' },
    }).then(
      (response) => response.json(),
      () => undefined,
    );
  return { child, socket, status };
}

/** Runs the program on a terminal that nobody reads, in place of python itself. */
const onUnreadTerminal = (argv) => [
  'python3',
  '-c',
  'import os, sys\nm, s = os.openpty()\nos.set_inheritable(m, True)\nos.dup2(s, 1)\nos.dup2(s, 2)\nos.execv(sys.argv[1], sys.argv[1:])',
  ...argv,
];

function closedPipes() {
  const program = launch('pipe');
  program.child.stdout.destroy();
  program.child.stderr.destroy();
  return program;
}

test.each([
  ['pipes that nobody reads', () => launch('pipe')],
  ['closed pipes', closedPipes],
  ['a full disk', () => launch(openSync('/dev/full', 'w'))],
  ['a stalled terminal', () => launch('ignore', onUnreadTerminal)],
])('with stdout and stderr on %s it steers, keeps its deadline and exits', async (_name, begin) => {
  const { child, socket, status } = begin();
  await until(status, 'the agent');
  const uv4l = connectUv4l(socket);
  await uv4l.send(...Array.from({ length: 10_000 }, (_, i) => (i % 2 ? '37' : '39')), '38');
  await expect.poll(status).toMatchObject({ state: 'armed', channels: { roll: 1500, pitch: 1510 } });
  await expect.poll(status).toMatchObject({ reason: 'link_lost', channels: { roll: 0, pitch: 0 } });
  child.kill('SIGTERM');
  await until(() => !isRunning(child.pid), 'the exit');
  await until(async () => !(await status()), 'the port to close');
});
