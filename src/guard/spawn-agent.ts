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

function spawnWith(agentFd: number, connectorFd: number | undefined): ChildProcess {
  const { NOTIFY_SOCKET: _notify, WATCHDOG_USEC: _watchdog, ...env } = process.env;
  return spawn(process.execPath, [join(packageRoot, 'dist/agent.cjs')], {
    // glibc would give each of WebRTC's threads a heap of its own, and each heap keeps what it once held.
    env: { MALLOC_ARENA_MAX: '2', ...env },
    stdio: ['ignore', 'ignore', 'pipe', agentFd, connectorFd ?? 'ignore'],
    // A process group of its own: Ctrl-C reaches the guard alone, and the agent's children die with it.
    detached: true,
  });
}

/** Node throws some failures, such as ENOMEM. Others, such as EMFILE, come as the child's `error` event. */
export function spawnAgent(): Spawned {
  const ends = new Int32Array(2);
  const result = addon().streamPair(ends);
  if (result < 0) throw new Failure(`its pipe could not be made (${errnoName(result)})`);
  const [pipeFd = -1, agentFd = -1] = ends;
  let connectorFd: number | undefined;
  try {
    connectorFd = openConnectorForAgent();
    const child = spawnWith(agentFd, connectorFd);
    // The guard may not be listening yet. It then learns of the failure from the closed pipe.
    child.on('error', () => {});
    const exited = new Promise<void>((resolve) => child.on('close', () => resolve()));
    return { child, pipeFd, hasConnector: connectorFd !== undefined, exited };
  } catch (error) {
    closeSync(pipeFd);
    throw error;
  } finally {
    closeSync(agentFd);
    if (connectorFd !== undefined) closeSync(connectorFd);
  }
}
