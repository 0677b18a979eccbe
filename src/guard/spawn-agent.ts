import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../system/package.ts';
import { openConnectorForAgent } from './connector.ts';

/** An agent process. It does nothing until it is sent its `init`. */
export interface Spawned {
  child: ChildProcess;
  hasConnector: boolean;
  exited: Promise<void>;
}

export function spawnAgent(): Spawned {
  const connectorFd = openConnectorForAgent();
  const { NOTIFY_SOCKET: _notify, WATCHDOG_USEC: _watchdog, ...env } = process.env;
  const child = spawn(process.execPath, [join(packageRoot, 'dist/agent.cjs')], {
    // glibc would give each of WebRTC's threads a heap of its own, and each heap keeps what it once held.
    env: { MALLOC_ARENA_MAX: '2', ...env },
    stdio: ['ignore', 'ignore', 'pipe', 'pipe', connectorFd ?? 'ignore'],
    // A process group of its own: Ctrl-C reaches the guard alone, and the agent's children die with it.
    detached: true,
  });
  if (connectorFd !== undefined) closeSync(connectorFd);
  // A failure to start shows as a closed pipe too, which is what the guard acts on.
  child.on('error', () => {});
  const exited = new Promise<void>((resolve) => child.on('close', () => resolve()));
  return { child, hasConnector: connectorFd !== undefined, exited };
}
