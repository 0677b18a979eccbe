/** Each contender, started and ready for input. `writes` gives the time of each of its writes so far. */
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { onLines } from '../src/system/lines.ts';
import { arm, launchChromium, openPage, untilPageState } from '../test/support/browser.ts';
import { onCleanup, scratchDir } from '../test/support/cleanup.ts';
import { start } from '../test/support/program.ts';
import { connectUv4l } from '../test/support/uv4l.ts';
import { until } from '../test/support/wait.ts';

export const NO_VIDEO = '[video]\nsource = "off"\n';

/** Starts a script. Its first line says that it is ready. */
export async function script(command: string, ...args: string[]) {
  const child = spawn(command, args, { cwd: import.meta.dirname, stdio: ['ignore', 'pipe', 'inherit'] });
  onCleanup(() => child.kill('SIGKILL'));
  const lines = [];
  onLines(child.stdout, (line) => lines.push(line));
  return {
    pid: child.pid,
    first: await until(() => lines[0], `${args[0]} to start`, 60_000),
    writes: () => lines.slice(1).map(Number),
  };
}

async function barePage(url: string) {
  const page = await (await launchChromium()).newPage();
  await page.goto(url);
  await untilPageState(page, 'armed');
  return page;
}

export async function ourPage(program) {
  const page = await openPage(program.ready.url);
  await arm(page);
  return page;
}

export const benchWrites = (program) => () => program.all('output').map(({ t }) => t);
const startDaemon = () => script(process.execPath, '--import', 'tsx', 'daemon.ts');

export const BROWSER = {
  async floor() {
    const { first, writes } = await script(process.execPath, 'baselines/floor.mjs');
    return { page: await barePage(first), writes };
  },
  async flybridge() {
    const program = await start({ config: NO_VIDEO });
    return { page: await ourPage(program), writes: benchWrites(program) };
  },
  async 'flybridge, to pigpiod'() {
    const { first: port, writes } = await startDaemon();
    const config = `${NO_VIDEO}[output]\ndriver = "pigpiod"\nhost = "127.0.0.1"\nport = ${port}`;
    const program = await start({ command: 'run', config });
    return { page: await ourPage(program), writes };
  },
  async 'Python, to pigpiod'() {
    const { first: port, writes } = await startDaemon();
    const { first } = await script('/usr/bin/python3', 'baselines/aiortc_pigpio.py', port);
    return { page: await barePage(first), writes };
  },
};

async function uv4lScript(command: string, file: string) {
  const path = join(scratchDir(), 'socket');
  const { writes } = await script(command, file, path);
  return { uv4l: connectUv4l(path), writes };
}

export const UV4L = {
  classic: () => uv4lScript('/usr/bin/python3', 'baselines/classic.py'),
  'two bare processes': () => uv4lScript(process.execPath, 'baselines/two-processes.mjs'),
  async flybridge() {
    const program = await start({ config: NO_VIDEO });
    const uv4l = connectUv4l(program.socketPath);
    await program.untilWidths({ roll: 1500 });
    return { uv4l, writes: benchWrites(program) };
  },
};
