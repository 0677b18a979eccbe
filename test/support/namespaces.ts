/** A pilot's machine on the far side of a link that can be made bad. It needs root, inside scripts/isolate.sh. */
import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromiumPath } from './browser.ts';
import { onCleanup, scratchDir } from './cleanup.ts';
import { until } from './wait.ts';

export const BOARD = '198.18.1.1';
const PILOT = '198.18.1.2';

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

/** The kernel here may lack netem, so VDE's wirefilter delays the packets between two taps. */
async function delayLine(pid: number, oneWayMs: number, jitterMs: number) {
  const hub = join(scratchDir(), 'hub');
  sh(
    'ip tuntap add board mode tap; ip tuntap add pilot mode tap; ip link set board up; ip link set pilot up',
  );
  background('vde_switch', ['--hub', '--tap', 'board', '--sock', hub], 'pipe');
  await until(() => sh('ip -br link show board').includes('LOWER_UP'), 'the hub');
  background('wirefilter', ['-v', `${hub}:tap://pilot`, '-d', `${oneWayMs}+${jitterMs}`], 'pipe');
  await until(() => sh('ip -br link show pilot').includes('LOWER_UP'), 'the delay line');
  sh(`ip link set pilot netns ${pid}`);
}

export async function remotePilot(delay?: { oneWayMs: number; jitterMs: number }) {
  if (!sh('ip -br address').includes('198.18.0.1'))
    throw new Error('Run this as root, through its npm script.');
  // The namespace lasts as long as this process does.
  const { pid } = background('unshare', ['--net', 'sleep', 'infinity']);
  await until(
    () => readlinkSync(`/proc/${pid}/ns/net`) !== readlinkSync('/proc/self/ns/net'),
    'the namespace',
  );
  const enter = `nsenter --net=/proc/${pid}/ns/net`;
  sh(`${enter} sh -c '${NO_IPV6}'`);
  if (delay) await delayLine(pid, delay.oneWayMs, delay.jitterMs);
  else sh(`ip link add name board type veth peer name pilot netns ${pid}`);
  onCleanup(() => sh('ip link delete board'));
  sh(`ip address add ${BOARD}/24 dev board; ip link set board up
      ${enter} sh -ec 'ip link set lo up; ip address add ${PILOT}/24 dev pilot; ip link set pilot up; ip route add default via ${BOARD}'`);

  const executablePath = join(scratchDir(), 'chromium');
  writeFileSync(executablePath, `#!/bin/sh\nexec ${enter} ${chromiumPath()} "$@"\n`);
  chmodSync(executablePath, 0o755);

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
    launch: { executablePath },
    filter,
    /** Loses this share of UDP packets each way. */
    lose(percent: number) {
      const rule = `meta l4proto udp numgen random mod 100 < ${percent}`;
      filter({ up: rule, down: rule });
    },
    dropped: () =>
      ['', enter].map((where) => Number(/packets (\d+)/.exec(sh(`${where} nft list table inet bad`))[1])),
  };
}
