/** What a contender's processes use, from /proc. */
import { readdirSync, readFileSync } from 'node:fs';
import { nowMs } from '../src/system/clock.ts';
import { sleep } from '../test/support/wait.ts';
import { type Processes, WEBRTC_THREAD } from './priority.ts';

/**
 * PSS, but with the whole of node-datachannel's library. The benchmark's own pilot maps that file too, and would be
 * billed half of it for this checkout and none for another.
 */
export function memoryMb({ agent, guard }: Processes, field = 'Pss') {
  const mappings = [agent, guard].flatMap((pid) =>
    readFileSync(`/proc/${pid}/smaps`, 'utf8').split(/^(?=[\da-f]+-[\da-f]+ )/m),
  );
  const kb = mappings.map((mapping) => {
    const counted = field === 'Pss' && mapping.includes('node_datachannel.node') ? 'Rss' : field;
    return Number(new RegExp(`^${counted}: +(\\d+)`, 'm').exec(mapping)[1]);
  });
  return kb.reduce((sum, each) => sum + each) / 1024;
}

function threadsOf(process: string, pid: number) {
  return readdirSync(`/proc/${pid}/task`).map((id) => {
    const read = (file: string) => readFileSync(`/proc/${pid}/task/${id}/${file}`, 'utf8');
    const [ranNs, , runs] = read('schedstat').split(' ').map(Number);
    const other = WEBRTC_THREAD.test(read('comm')) ? 'WebRTC' : 'V8 and libuv';
    return { id, kind: Number(id) === pid ? process : other, ranMs: ranNs / 1e6, runs };
  });
}

/** Per cent of a core, in all and by kind of thread, and how often a thread was put on a core each second. */
export async function cpuUse({ agent, guard }: Processes, seconds: number) {
  const threads = () => [...threadsOf('agent', agent), ...threadsOf('guard', guard)];
  const [before, startMs] = [threads(), nowMs()];
  await sleep(seconds * 1000);
  const [after, elapsedMs] = [threads(), nowMs() - startMs];
  const use = { all: 0, agent: 0, guard: 0, WebRTC: 0, 'V8 and libuv': 0, wakes: 0 };
  for (const { id, kind, ranMs, runs } of after) {
    const was = before.find((thread) => thread.id === id);
    const percent = (100 * (ranMs - (was?.ranMs ?? 0))) / elapsedMs;
    use.all += percent;
    use[kind] += percent;
    use.wakes += (1000 * (runs - (was?.runs ?? 0))) / elapsedMs;
  }
  return use;
}
