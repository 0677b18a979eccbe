import { createHash } from 'node:crypto';
import { createServer } from 'node:net';
import { codeOf, Failure } from '../system/errors.ts';

/** Holds a device for this process. An abstract socket cannot go stale: the kernel frees it at any exit. */
export function lockOutputs(resource: string): Promise<void> {
  const name = createHash('sha256').update(resource).digest('hex').slice(0, 32);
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
