/** Memory, CPU and start-up of the two processes. */
import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nowMs } from '../src/system/clock.ts';
import { scratchDir } from '../test/support/cleanup.ts';
import { memoryMb } from '../test/support/processes.ts';
import { Program, start } from '../test/support/program.ts';
import { sleep } from '../test/support/wait.ts';
import { NO_VIDEO } from './contenders.ts';

const pids = ({ ready }) => [ready.guard_pid, ready.agent_pid];

/** On a copy of Node: PSS would otherwise bill a share of its pages to the benchmark's own processes. */
export function startUnshared(args: string[] = []) {
  const node = join(scratchDir(), 'node');
  copyFileSync(process.execPath, node);
  return start({ config: NO_VIDEO, args, prefix: ['sh', '-c', `shift; exec ${node} "$@"`, 'sh'] });
}

export const totalMb = (program, field = 'Pss') =>
  pids(program).reduce((sum, pid) => sum + memoryMb(pid, field), 0);

function cpuMs(program) {
  const threads = pids(program).flatMap((pid) =>
    readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}`),
  );
  return threads.reduce(
    (sum, thread) => sum + Number.parseInt(readFileSync(`${thread}/schedstat`, 'utf8'), 10) / 1e6,
    0,
  );
}

export async function cpuPercent(program, seconds: number) {
  const [beforeMs, startMs] = [cpuMs(program), nowMs()];
  await sleep(seconds * 1000);
  return (100 * (cpuMs(program) - beforeMs)) / (nowMs() - startMs);
}

export async function timeStarts(count: number) {
  const times = { bare: [], ready: [] };
  const dir = scratchDir();
  for (let i = 0; i <= count; i++) {
    let startMs = nowMs();
    spawnSync(process.execPath, ['-e', '0']);
    times.bare.push(nowMs() - startMs);
    startMs = nowMs();
    const program = new Program({ dir });
    times.ready.push((await program.until(() => program.ready, 'ready')).t - startMs);
    await program.stop();
  }
  // The first start also makes the tokens.
  return { bare: times.bare.slice(1), ready: times.ready.slice(1) };
}
