/** `flybridge monitor` on this machine's own connector. */
import { spawn, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { expect, type TestContext, test } from 'vitest';
import { onLines } from '../../src/system/lines.ts';
import { onCleanup } from '../support/cleanup.ts';
import { BIN } from '../support/program.ts';
import { until } from '../support/wait.ts';

async function monitor({ skip }: TestContext) {
  const child = spawn(process.execPath, [BIN, 'monitor', '--json', '--source', 'proc']);
  const exited = new Promise((resolve) => child.on('close', resolve));
  onCleanup(() => {
    child.kill('SIGCONT');
    child.kill('SIGTERM');
    return exited;
  });
  const [events, notes] = [[], []];
  onLines(child.stdout, (line) => events.push(JSON.parse(line)));
  onLines(child.stderr, (line) => notes.push(line));
  const note = await until(() => notes[0], 'the monitor');
  // Containers have no process connector, and before Linux 6.6 it needs root. .ci/run demands it.
  if (note.startsWith('Cannot listen') && !process.env.CI) skip(note);
  expect(note).toContain('Listening to proc');

  /** Runs a script and gives its events. On a busy machine an overrun may take some, so it tries again. */
  async function follow(script: string) {
    for (let tries = 0; tries < 20; tries++) {
      const from = events.length;
      const { pid } = spawnSync('sh', ['-c', script]);
      const ours = () => events.slice(from).filter((event) => event.pid === pid);
      const overrun = () => events.slice(from).some(({ type }) => type === 'overrun');
      await until(() => overrun() || ours().at(-1)?.type === 'exit', 'the exit');
      if (!overrun()) return ours();
    }
    throw new Error('Every try met an overrun');
  }
  return { child, exited, events, follow };
}

/** The kernel's own count for the process's connector socket. */
function drops(pid: number) {
  const links = readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
  const rows = readFileSync('/proc/net/netlink', 'utf8')
    .split('\n')
    .map((row) => row.trim().split(/\s+/));
  return Number(rows.find((row) => links.includes(`socket:[${row[9]}]`))[8]);
}

test('it sees a fork, an exec, and an exit with its code or signal', async (context) => {
  const { child, exited, follow } = await monitor(context);
  expect(await follow('exit 3')).toMatchObject([
    { source: 'proc', type: 'fork', parent_pid: process.pid },
    { source: 'proc', type: 'exec' },
    { source: 'proc', type: 'exit', exit_code: 3 },
  ]);
  expect((await follow('kill -KILL $$')).at(-1)).toMatchObject({ exit_code: null, signal: 'SIGKILL' });
  child.kill('SIGINT');
  expect(await exited).toBe(0);
});

test('a reader that fell behind reports the overrun with its loss, and carries on', async (context) => {
  const { child, events, follow } = await monitor(context);
  child.kill('SIGSTOP');
  await until(() => {
    spawnSync('sh', ['-c', 'for i in $(seq 100); do (:); done']);
    return drops(child.pid) > 100;
  }, 'the socket to overflow');
  const dropped = drops(child.pid);
  child.kill('SIGCONT');

  const lost = () => events.reduce((sum, event) => sum + (event.lost ?? 0), 0);
  await until(() => lost() >= dropped, `an overrun of ${dropped}`);
  expect(lost()).toBeLessThanOrEqual(drops(child.pid));
  expect((await follow('exit 7')).at(-1)).toMatchObject({ type: 'exit', exit_code: 7 });
});
