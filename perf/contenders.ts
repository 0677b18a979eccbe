/** Each contender, started and ready for input. `writes` gives the time of each of its writes so far. */
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { onLines } from '../src/system/lines.ts';
import { arm, openPage, untilPageState, visit } from '../test/support/browser.ts';
import { onCleanup, scratchDir } from '../test/support/cleanup.ts';
import { postOffer, withoutCandidates } from '../test/support/client.ts';
import { type Launch, start } from '../test/support/program.ts';
import { connectUv4l } from '../test/support/uv4l.ts';
import { until } from '../test/support/wait.ts';
import { raiseLikeAgent } from './priority.ts';

export const NO_VIDEO = '[video]\nsource = "off"\n';

const OTHER_BIN = process.env.AGAINST && resolve(process.env.AGAINST, 'dist/flybridge.cjs');
if (OTHER_BIN && !existsSync(OTHER_BIN))
  throw new Error(`AGAINST must name a checkout that has been built, but there is no ${OTHER_BIN}.`);

/** One contender for this checkout, and one for the checkout that AGAINST names, if it names one. */
export function eachCheckout(suffix: string, open: (bin?: string) => Promise<object>) {
  return {
    [`flybridge${suffix}`]: () => open(),
    ...(OTHER_BIN && { [`other${suffix}`]: () => open(OTHER_BIN) }),
  };
}

/** Starts a script in a session of its own. Its first line says that it is ready. */
export async function script(command: string, ...args: string[]) {
  const child = spawn(command, args, {
    cwd: import.meta.dirname,
    stdio: ['ignore', 'pipe', 'inherit'],
    detached: true,
  });
  onCleanup(() => child.kill('SIGKILL'));
  const lines = [];
  onLines(child.stdout, (line) => lines.push(line));
  return {
    pid: child.pid,
    first: await until(() => lines[0], `${args[0]} to start`, 60_000),
    writes: () => lines.slice(1).map(Number),
  };
}

/** A script at flybridge's priority. A second process makes itself real-time, as the guard does. */
export async function baseline(command: string, ...args: string[]) {
  const { pid, first, writes } = await script(command, ...args);
  raiseLikeAgent(pid);
  const guard = Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')) || undefined;
  const answer = async (body: string) => (await fetch(first, { method: 'POST', body })).text();
  return { processes: { agent: pid, guard }, writes, answer };
}

/** In a session of its own, as the baselines are. */
export async function flybridge({ prefix = [], ...launch }: Launch = {}) {
  const program = await start({ config: NO_VIDEO, ...launch, prefix: ['setsid', ...prefix] });
  return {
    program,
    processes: { agent: program.ready.agent_pid, guard: program.ready.guard_pid },
    writes: () => program.all('output').map(({ t }) => t),
    answer: async (offer: string) => (await postOffer(program, offer)).text(),
  };
}

async function withBarePage(contender) {
  const { page } = await visit('about:blank');
  await page.exposeFunction('answer', (offer) => contender.answer(withoutCandidates(offer)));
  await page.goto(new URL('baselines/page.html', import.meta.url).href);
  await untilPageState(page, 'armed');
  return { ...contender, page };
}

export async function withCockpit(contender) {
  const page = await openPage(contender.program.ready.url);
  await arm(page);
  return { ...contender, page };
}

/** The writes are then the stand-in daemon's. */
async function toDaemon(open: (port: string) => Promise<object>) {
  const { first: port, writes } = await script(process.execPath, '--import', 'tsx', 'daemon.ts');
  return { ...(await open(port)), writes };
}

const flybridgeToDaemon = (bin?: string) =>
  toDaemon((port) =>
    flybridge({
      bin,
      command: 'run',
      config: `${NO_VIDEO}[output]\ndriver = "pigpiod"\nhost = "127.0.0.1"\nport = ${port}`,
    }),
  );

export const BROWSER = {
  floor: async () => withBarePage(await baseline(process.execPath, 'baselines/floor.mjs')),
  'two bare processes': async () =>
    withBarePage(await baseline(process.execPath, 'baselines/floor.mjs', 'and-guard')),
  ...eachCheckout('', async (bin) => withCockpit(await flybridge({ bin }))),
  ...eachCheckout(', bare page', async (bin) => withBarePage(await flybridge({ bin }))),
};

export const PIGPIOD = {
  Python: async () =>
    withBarePage(await toDaemon((port) => baseline('/usr/bin/python3', 'baselines/aiortc_pigpio.py', port))),
  ...eachCheckout('', async (bin) => withCockpit(await flybridgeToDaemon(bin))),
  ...eachCheckout(', bare page', async (bin) => withBarePage(await flybridgeToDaemon(bin))),
};

async function uv4lScript(command: string, file: string) {
  const path = join(scratchDir(), 'socket');
  return { ...(await baseline(command, file, path)), uv4l: connectUv4l(path) };
}

export const UV4L = {
  classic: () => uv4lScript('/usr/bin/python3', 'baselines/classic.py'),
  'two bare processes': () => uv4lScript(process.execPath, 'baselines/two-processes.mjs'),
  ...eachCheckout('', async (bin) => {
    const contender = await flybridge({ bin });
    const uv4l = connectUv4l(contender.program.socketPath);
    await contender.program.untilWidths({ roll: 1500 });
    return { ...contender, uv4l };
  }),
};
