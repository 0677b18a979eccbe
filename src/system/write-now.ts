import { writeSync } from 'node:fs';

/**
 * Hands bytes straight to a non-blocking descriptor, since a stream's layers take longer than the system call.
 * Returns how many it took. The rest is for the descriptor's stream, which also meets and reports any error.
 */
export function writeNow(fd: number, data: string | Uint8Array): number {
  try {
    return writeSync(fd, data as Uint8Array);
  } catch {
    return 0;
  }
}
