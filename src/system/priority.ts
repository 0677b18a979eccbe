/** Puts our two processes ahead of an encoder or an update. It takes root; without it, nothing changes. */
import { writeFileSync } from 'node:fs';
import { setPriority } from 'node:os';
import { addon } from './addon.ts';

const NICE = -15;
/** Below the kernel's interrupt threads, which run at 50. */
const REAL_TIME_PRIORITY = 10;

function attempt(action: () => void): void {
  try {
    action();
  } catch {
    // The deadlines hold without it on a board that is not overloaded.
  }
}

/** The guard does little and reads nothing from the network, so it may run ahead of everything. */
export function prioritiseGuard(): void {
  if (addon().useRealTime(REAL_TIME_PRIORITY) < 0) attempt(() => setPriority(NICE));
}

/** Never real-time: a flood or an endless loop must not be able to take a whole core. */
export function prioritiseAgent(): void {
  attempt(() => setPriority(NICE));
  // The agent is a session of its own, and between sessions only this counts.
  attempt(() => writeFileSync('/proc/self/autogroup', String(NICE)));
}
