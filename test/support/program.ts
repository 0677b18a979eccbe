/** Starts the real, built program. */
import { type ChildProcess, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onLines } from '../../src/system/lines.ts';
import { packageRoot } from '../../src/system/package.ts';
import { onCleanup, scratchDir } from './cleanup.ts';
import { sleep, until } from './wait.ts';

export const BIN = join(packageRoot, 'dist/flybridge.cjs');

export interface Launch {
  command?: 'bench' | 'run';
  /** TOML text. */
  config?: string;
  args?: string[];
  env?: Record<string, string>;
  /** Give the same folder again to keep the state and the socket path. */
  dir?: string;
  /** Words before node, such as `ip netns exec NAME`. They must exec it, so that signals reach the guard. */
  prefix?: string[];
  bin?: string;
}

export function configFile(text: string | Buffer, dir = scratchDir()) {
  const file = join(dir, 'flybridge.toml');
  writeFileSync(file, text);
  return file;
}

function spawnNode(args: string[], { prefix = [], bin = BIN, env }: Launch) {
  const [command, ...rest] = [...prefix, process.execPath, bin, ...args];
  return spawn(command, rest, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
}

/** Runs a command to its end. */
export async function cli(args: string[], launch: Launch = {}) {
  const child = spawnNode(args, launch);
  onCleanup(() => child.kill('SIGKILL'));
  const result = { code: null, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      result[stream] += text;
    });
  }
  result.code = await new Promise((resolve) => child.on('close', resolve));
  return result;
}

/** `flybridge doctor`, on a port and a socket of its own. */
export function runDoctor(config: string, flags: string[] = [], launch: Launch = {}) {
  const own = ['--host', '127.0.0.1', '--port', '0', '--uv4l-socket', join(scratchDir(), 'uv4l.socket')];
  return cli(['doctor', '--config', configFile(config), ...own, ...flags], launch);
}

export class Program {
  readonly child: ChildProcess;
  readonly dir: string;
  readonly stateDir: string;
  readonly socketPath: string;
  readonly configPath: string;
  /** Every line of stdout so far. */
  readonly events = [];
  /** The exit code, or the signal's name. */
  readonly exited: Promise<number | string>;
  log = '';

  constructor(launch: Launch = {}) {
    this.dir = launch.dir ?? scratchDir();
    this.stateDir = join(this.dir, 'state');
    this.socketPath = join(this.dir, 'uv4l.socket');
    this.configPath = configFile(launch.config ?? '', this.dir);
    const paths = [
      '--config',
      this.configPath,
      '--state-dir',
      this.stateDir,
      '--uv4l-socket',
      this.socketPath,
    ];
    const args = [launch.command ?? 'bench', '--json', '--host', '127.0.0.1', '--port', '0', ...paths];
    this.child = spawnNode([...args, ...(launch.args ?? [])], launch);
    onLines(this.child.stdout, (line) => this.events.push(JSON.parse(line)));
    onLines(this.child.stderr, (line) => {
      this.log += `${line}\n`;
    });
    this.exited = new Promise((resolve) => this.child.on('close', (code, signal) => resolve(code ?? signal)));
    onCleanup(async () => {
      await Promise.race([this.stop(), sleep(3000, null, { ref: false })]);
      this.child.kill('SIGKILL');
    });
  }

  all(event: string) {
    return this.events.filter((each) => each.event === event);
  }

  last(event: string) {
    return this.events.findLast((each) => each.event === event);
  }

  /** The newest agent's `ready` event. */
  get ready() {
    return this.last('ready');
  }

  get origin() {
    return new URL(this.ready.url).origin;
  }

  get token() {
    return decodeURIComponent(this.ready.url.split('#token=')[1]);
  }

  get watchToken() {
    return this.ready.watch_url.split('#token=')[1];
  }

  get state() {
    return this.last('state')?.state;
  }

  /** The widths that bench mode last printed, by channel name. */
  get widths() {
    return this.last('output')?.channels;
  }

  until<T>(probe: () => T | Promise<T>, what: string) {
    const story = () => this.events.slice(-6).map((event) => JSON.stringify(event));
    return until(probe, () => `${what}\n${story().join('\n')}\n${this.log.slice(-3000)}`);
  }

  untilState(state: string) {
    return this.until(() => this.state === state && this.last('state'), `the state ${state}`);
  }

  untilWidths(wanted: Record<string, number>) {
    const reached = () => Object.entries(wanted).every(([name, us]) => this.widths?.[name] === us);
    return this.until(() => reached() && this.last('output'), `the widths ${JSON.stringify(wanted)}`);
  }

  untilLog(text: string) {
    return this.until(() => this.log.includes(text), `"${text}" in the log`);
  }

  api(path: string, init: RequestInit & { token?: string } = {}) {
    const headers = { authorization: `Bearer ${init.token ?? this.token}`, ...init.headers };
    return fetch(this.origin + path, { ...init, headers });
  }

  async status() {
    return (await this.api('/api/status')).json();
  }

  stop(signal: NodeJS.Signals = 'SIGTERM') {
    this.child.kill(signal);
    return this.exited;
  }
}

/** Starts the program and waits until it is ready. It is stopped when the test ends. */
export async function start(launch: Launch = {}) {
  const program = new Program(launch);
  await program.until(() => (program.ready && program.state) || program.child.exitCode !== null, 'ready');
  if (!program.ready) throw new Error(`It exited with ${await program.exited}:\n${program.log}`);
  return program;
}
