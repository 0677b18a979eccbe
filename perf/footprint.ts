/** Memory, CPU and start-up of the two processes. */
import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nowMs } from '../src/system/clock.ts';
import { onCleanup, scratchDir } from '../test/support/cleanup.ts';
import { Client, makeOffer, withoutCandidates } from '../test/support/client.ts';
import { memoryMb } from '../test/support/processes.ts';
import { Program, start } from '../test/support/program.ts';
import { sleep } from '../test/support/wait.ts';
import { NO_VIDEO, script } from './contenders.ts';

const pids = ({ ready }) => [ready.guard_pid, ready.agent_pid];

/** A copy of Node: PSS would otherwise bill a share of its pages to the benchmark's own processes. */
function ownNode() {
  const node = join(scratchDir(), 'node');
  copyFileSync(process.execPath, node);
  return node;
}

export function startUnshared(args: string[] = []) {
  return start({ config: NO_VIDEO, args, prefix: ['sh', '-c', `shift; exec ${ownNode()} "$@"`, 'sh'] });
}

export const pssMb = (processes: number[], field = 'Pss') =>
  processes.reduce((sum, pid) => sum + memoryMb(pid, field), 0);

export const totalMb = (program, field = 'Pss') => pssMb(pids(program), field);

function cpuMs(processes: number[]) {
  const threads = processes.flatMap((pid) =>
    readdirSync(`/proc/${pid}/task`).map((id) => `/proc/${pid}/task/${id}`),
  );
  return threads.reduce(
    (sum, thread) => sum + Number.parseInt(readFileSync(`${thread}/schedstat`, 'utf8'), 10) / 1e6,
    0,
  );
}

export async function cpuPercent(processes: number[], seconds: number) {
  const [beforeMs, startMs] = [cpuMs(processes), nowMs()];
  await sleep(seconds * 1000);
  return (100 * (cpuMs(processes) - beforeMs)) / (nowMs() - startMs);
}

/** Two processes that carry a drive's messages and do nothing with them. */
async function startCpuFloor() {
  const { first: url, pid } = await script(ownNode(), 'baselines/floor.mjs', 'and-guard');
  const { connection, channel, sdp } = await makeOffer();
  const response = await fetch(url, { method: 'POST', body: withoutCandidates(sdp) });
  connection.setRemoteDescription(await response.text(), 'answer');
  channel.onMessage(() => {});
  const frames = setInterval(() => channel.isOpen() && channel.sendMessage('frame'), 10);
  onCleanup(() => clearInterval(frames));
  return [pid, Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'))];
}

/** Each gives the ids of its processes. */
export const FOOTPRINTS = {
  idle: async () => pids(await startUnshared()),
  async driving() {
    const program = await startUnshared();
    const client = await Client.connect(program);
    client.arm();
    await program.untilState('armed');
    // A stick that never rests, so that every frame is a write.
    client.stopFrames();
    const stick = setInterval(() => client.set({ axes: { right_x: Math.sin(performance.now() / 200) } }), 10);
    onCleanup(() => clearInterval(stick));
    return pids(program);
  },
  'two bare processes': startCpuFloor,
};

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
