/** A pilot's machine on the far side of a link that can be made bad. It needs root, inside scripts/isolate.sh. */
import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onLines } from '../../src/system/lines.ts';
import { chromiumPath } from './browser.ts';
import { onCleanup, scratchDir } from './cleanup.ts';
import { until } from './wait.ts';

export const BOARD = '198.18.1.1';
export const PILOT = '198.18.1.2';

/** An IPv6 address settles a second after its link comes up, and Chromium then drops its requests. */
const NO_IPV6 = 'echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6';

export function sh(script: string, input?: string) {
  return execFileSync('sh', ['-euc', script], { input, encoding: 'utf8' });
}

export function background(command: string, args: string[], stdin: 'ignore' | 'pipe' = 'ignore') {
  const child = spawn(command, args, { stdio: [stdin, 'ignore', 'ignore'] });
  const exited = new Promise((resolve) => child.on('exit', resolve));
  onCleanup(() => child.kill('SIGKILL') && exited);
  return child;
}

/** The kernel may lack netem, so shaper.py carries the packets. Gives the function that changes the link. */
export async function startShaper(pid: number, seed: number) {
  // Ahead of the browser and the encoder, or a busy machine would pass for a bad link.
  const words = ['-n', '-18', 'python3', join(import.meta.dirname, 'shaper.py'), String(seed)];
  const shaper = spawn('nice', words, { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = new Promise((resolve) => shaper.on('exit', resolve));
  onCleanup(() => shaper.kill('SIGKILL') && exited);
  const waiting = [];
  onLines(shaper.stdout, (line) => waiting.shift()(JSON.parse(line)));
  const shape = ({ both = {}, up = {}, down = {} } = {}) =>
    new Promise<Record<'up' | 'down', { control: number; other: number; dropped: number }>>((resolve) => {
      waiting.push(resolve);
      shaper.stdin.write(`${JSON.stringify({ up: { ...both, ...up }, down: { ...both, ...down } })}\n`);
    });
  await shape();
  sh(`ip link set pilot netns ${pid}`);
  return shape;
}

/** A machine with no network yet. */
export async function newMachine() {
  if (!sh('ip -br address').includes('198.18.0.1'))
    throw new Error('Run this as root, through its npm script.');
  // The namespace lasts as long as this process does.
  const { pid } = background('unshare', ['--net', 'sleep', 'infinity']);
  await until(
    () => readlinkSync(`/proc/${pid}/ns/net`) !== readlinkSync('/proc/self/ns/net'),
    'the namespace',
  );
  const enter = `nsenter --net=/proc/${pid}/ns/net`;
  sh(`${enter} sh -c '${NO_IPV6}; ip link set lo up'`);
  return { pid, enter, run: (script: string) => sh(`${enter} sh -eus`, script) };
}

/** The launch options of a Chromium on that machine. */
export function chromiumOn({ enter }: { enter: string }) {
  const executablePath = join(scratchDir(), 'chromium');
  // A real pilot's browser does not share a CPU with the board, so this one gets the agent's priority.
  const first = 'echo -15 2>/dev/null >/proc/self/autogroup';
  writeFileSync(executablePath, `#!/bin/sh\n${first}\nexec ${enter} ${chromiumPath()} "$@"\n`);
  chmodSync(executablePath, 0o755);
  return { executablePath };
}

/** With a `seed` the link can be shaped, and its losses follow from the seed. */
export async function remotePilot(seed?: number) {
  const machine = await newMachine();
  const { pid, enter } = machine;
  const shape = seed === undefined ? undefined : await startShaper(pid, seed);
  if (!shape) sh(`ip link add name board type veth peer name pilot netns ${pid}`);
  onCleanup(() => sh('ip link delete board'));
  sh(`ip address add ${BOARD}/24 dev board; ip link set board up
      ${enter} sh -ec 'ip address add ${PILOT}/24 dev pilot; ip link set pilot up; ip route add default via ${BOARD}'`);

  /** Replaces the nftables rules for what arrives at each end. Dropping on arrival tells the sender nothing. */
  function filter({ up = '', down = '' }) {
    const rules = (device, rule) => `table inet bad {}\ndelete table inet bad
      table inet bad { chain arriving { type filter hook input priority 0; ${rule && `iifname "${device}" ${rule} counter drop;`} }; }\n`;
    sh('nft -f -', rules('board', up));
    sh(`${enter} nft -f -`, rules('pilot', down));
  }
  onCleanup(() => filter({}));

  return {
    /** For openPage. */
    launch: chromiumOn(machine),
    filter,
    shape,
    /** Runs a script on the pilot's machine. */
    there: machine.run,
    pid,
    /** Loses this share of UDP packets each way. */
    lose(percent: number) {
      const rule = `meta l4proto udp numgen random mod 100 < ${percent}`;
      filter({ up: rule, down: rule });
    },
    dropped: () =>
      ['', enter].map((where) => Number(/packets (\d+)/.exec(sh(`${where} nft list table inet bad`))[1])),
  };
}
