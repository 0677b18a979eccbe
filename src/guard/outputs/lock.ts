import { createServer } from 'node:net';
import { codeOf, Failure } from '../../system/errors.ts';

/** Holds a device for this process. An abstract socket cannot go stale: the kernel frees it at any exit. */
export function lockOutputs(resource: string): Promise<void> {
  // A socket's name has 107 bytes at most, and device paths differ at their ends.
  const name = Buffer.from(resource).subarray(-90).toString();
  return new Promise((resolve, reject) => {
    const taken = new Failure(
      `Another flybridge is already driving these outputs (${resource}). ` +
        'Stop it first, for example with "sudo systemctl stop flybridge".',
    );
    createServer((socket) => socket.destroy())
      .on('error', (error) => reject(codeOf(error) === 'EADDRINUSE' ? taken : error))
      .listen(`\0flybridge-${name}`, resolve)
      .unref();
  });
}
