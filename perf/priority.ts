/** Gives a baseline the priority that flybridge gives itself, and reads from /proc what each contender really has. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setPriority } from 'node:os';
import { isRoot } from '../src/system/accounts.ts';

const AGENT_NICE = -15;
export const WEBRTC_THREAD = /^(RTC|juice|SCTP)/;
const POLICIES = ['normal', 'FIFO', 'round robin'];

/** `agent` reads the input. In a contender of one process it also writes. */
export interface Processes {
  agent: number;
  guard?: number;
}

/** Call it before the first connection, whose threads then inherit the level. The process must lead a session. */
export function raiseLikeAgent(pid: number) {
  if (!isRoot()) return;
  setPriority(pid, AGENT_NICE);
  if (existsSync(`/proc/${pid}/autogroup`)) writeFileSync(`/proc/${pid}/autogroup`, `${AGENT_NICE}`);
}

function ofThread(pid: number, thread: number | string) {
  const [, name, rest] = /\((.*)\) (.*)/s.exec(readFileSync(`/proc/${pid}/task/${thread}/stat`, 'utf8'));
  // proc_pid_stat(5) counts from 1, and the rest starts at its third field.
  const [nice, realTime, policy] = [19, 40, 41].map((field) => Number(rest.split(' ')[field - 3]));
  return { name, level: policy === 0 ? `nice ${nice}` : `${POLICIES[policy]} ${realTime}` };
}

function ofSession(pid: number) {
  const file = `/proc/${pid}/autogroup`;
  return existsSync(file) ? /nice -?\d+/.exec(readFileSync(file, 'utf8'))?.[0] : undefined;
}

function observe({ agent, guard }: Processes) {
  const threads = readdirSync(`/proc/${agent}/task`).map((thread) => ofThread(agent, thread));
  const webRtc = new Set(threads.filter(({ name }) => WEBRTC_THREAD.test(name)).map(({ level }) => level));
  return {
    'reading thread': ofThread(agent, agent).level,
    'its autogroup': ofSession(agent),
    "WebRTC's threads": [...webRtc].sort().join(' and '),
    'second process': guard && ofThread(guard, guard).level,
    "the second's autogroup": guard && ofSession(guard),
  };
}

/** Holds every contender of a comparison to the same priority, wherever two have the same kind of thread. */
export class SamePriority {
  private readonly first = new Map<string, { name: string; level: string }>();

  check(name: string, processes: Processes) {
    for (const [what, level] of Object.entries(observe(processes))) {
      if (!level) continue;
      const first = this.first.get(what) ?? { name, level };
      if (first.level !== level)
        throw new Error(`Unequal priority of ${what}: ${name} has ${level}, ${first.name} ${first.level}.`);
      this.first.set(what, first);
    }
  }

  toString() {
    return [...this.first].map(([what, { level }]) => `${what}: ${level}`).join('; ');
  }
}
