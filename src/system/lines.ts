import type { Readable } from 'node:stream';
import split from 'split2';

const LIMIT = { maxLength: 1 << 20, skipOverflow: true };

/** Calls back for each line. Unlike readline it drops a line that never ends. */
export function onLines(stream: Readable, onLine: (line: string) => void): void {
  stream.pipe(split(LIMIT)).on('data', onLine);
}
