import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import { join } from 'node:path';
import { addon, errnoName } from '../system/addon.ts';
import { Failure } from '../system/errors.ts';
import { packageRoot } from '../system/package.ts';
import { openConnectorForAgent } from './connector.ts';

/** An agent process. It does nothing until it is sent its `init`. */
export interface Spawned {
  child: ChildProcess;
  /** Our end of the pipe. */
  pipeFd: number;
  hasConnector: boolean;
  exited: Promise<void>;
}

export function spawnAgent(): Spawned {
  const ends = new Int32Array(2);
  const result = addon().streamPair(ends);
  if (result < 0) throw new Failure(`The pipe to the agent could not be made (${errnoName(result)}).`);
  const [pipeFd = -1, agentFd = -1] = ends;
  const connectorFd = openConnectorForAgent();
  const { NOTIFY_SOCKET: _notify, WATCHDOG_USEC: _watchdog, ...env } = process.env;
  const child = spawn(process.execPath, [join(packageRoot, 'dist/agent.cjs')], {
    // glibc would give each of WebRTC's threads a heap of its own, and each heap keeps what it once held.
    env: { MALLOC_ARENA_MAX: '2', ...env },
    stdio: ['ignore', 'ignore', 'pipe', agentFd, connectorFd ?? 'ignore'],
    // A process group of its own: Ctrl-C reaches the guard alone, and the agent's children die with it.
    detached: true,
  });
  closeSync(agentFd);
  if (connectorFd !== undefined) closeSync(connectorFd);
  // A failure to start shows as a closed pipe too, which is what the guard acts on.
  child.on('error', () => {});
  const exited = new Promise<void>((resolve) => child.on('close', () => resolve()));
  return { child, pipeFd, hasConnector: connectorFd !== undefined, exited };
}
