/** Reads a recording block by block. A block that a power cut damaged is left out, and the rest is read. */
import { gunzipSync } from 'node:zlib';
import { BLOCK_START, type Line } from './format.ts';

const MAX_BLOCK_BYTES = 32 << 20;

function inflate(block: Buffer): Line[] | undefined {
  try {
    const text = gunzipSync(block, { maxOutputLength: MAX_BLOCK_BYTES }).toString();
    const lines = text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line) as Line | null);
    return lines.every((line) => line !== null) ? lines : undefined;
  } catch {
    return undefined;
  }
}

function nextBlock(bytes: Buffer, from: number): number {
  const whole = bytes.indexOf(BLOCK_START, from + 1);
  return whole === -1 ? bytes.length : whole;
}

export function* readLines(bytes: Buffer): Generator<Line | { type: 'damage' }> {
  for (let start = 0; start < bytes.length; ) {
    const end = nextBlock(bytes, start);
    let lines = inflate(bytes.subarray(start, end));
    const damaged = !lines;
    // A good block may be followed by a piece too short to be found as a start.
    for (let stump = 1; !lines && stump < BLOCK_START.length; stump++)
      lines = inflate(bytes.subarray(start, end - stump));
    yield* lines ?? [];
    if (damaged) yield { type: 'damage' };
    start = end;
  }
}
