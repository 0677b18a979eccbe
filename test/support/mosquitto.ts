/** Debian's mosquitto, with a port for vehicles and one for pages. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { signallingFor } from '../../src/client/reach.ts';
import { packageRoot } from '../../src/system/package.ts';
import { onCleanup, scratchDir } from './cleanup.ts';
import { type Launch, type Program, start } from './program.ts';
import { until } from './wait.ts';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Runs it on this config until the test ends, or `stop` is called. */
export async function runMosquitto(config: string, prefix: string[] = []) {
  const file = join(scratchDir(), 'mosquitto.conf');
  writeFileSync(file, `log_dest stderr\n${config}`);
  const [command, ...args] = [...prefix, '/usr/sbin/mosquitto', '-c', file];
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  let log = '';
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-4000);
  });
  const stop = () => child.kill('SIGKILL') && exited;
  onCleanup(stop);
  await until(
    () => log.includes(' running'),
    () => `mosquitto\n${log}`,
  );
  return { pid: child.pid, stop };
}

export async function startMosquitto() {
  const [port, pagePort] = [await freePort(), await freePort()];
  const config = `allow_anonymous true\nset_tcp_nodelay true\nlistener ${port} 127.0.0.1\nlistener ${pagePort} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4\n`;
  let running = await runMosquitto(config);
  return {
    /** The table for a config. */
    remote: `[remote]\nbroker = "mqtt://127.0.0.1:${port}"\npage_broker = "ws://127.0.0.1:${pagePort}"\n`,
    port,
    pagePort,
    stop: () => running.stop(),
    async restart() {
      running = await runMosquitto(config);
    },
  };
}

export function untilDialledIn(program: Program, times = 1) {
  return program.until(() => program.log.split('Connected to the broker').length > times, 'the broker');
}

/** Starts the program, and waits until it has dialled in. `program.ready.remote_url` is its link. */
export async function startRemote(broker: { remote: string }, config = '', launch: Launch = {}) {
  const program = await start({ ...launch, config: `${config}\n${broker.remote}` });
  await untilDialledIn(program);
  return program;
}

/** The link, as it is opened from the saved page on a disk. */
export function onSavedPage(link: string) {
  return pathToFileURL(join(packageRoot, 'dist/page.html')).href + new URL(link).hash;
}

/** A client's signalling for this link, closed when the test ends. */
export async function reach(link: string) {
  const signalling = await signallingFor(link);
  onCleanup(() => signalling.close());
  return signalling;
}
