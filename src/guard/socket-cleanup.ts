import { rmSync } from 'node:fs';
import { socketPathObstacle } from '../system/socket-file.ts';

/**
 * Removes the socket that our agent left. The agent cannot, once it has given up root, and a leftover
 * in /tmp would stand in the way of the next user.
 */
export function removeDeadSocket(path: string): void {
  try {
    if (!socketPathObstacle(path)) rmSync(path, { force: true });
  } catch {
    // The next start replaces it, or says why it cannot.
  }
}
