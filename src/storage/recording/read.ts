/** Reads a recording block by block. A block that a power cut damaged is left out, and the rest is read. */
import { gunzipSync } from 'node:zlib';
import { decodeText } from '../../config/decode.ts';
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

/** A recording that a browser or an archive tool has unzipped. */
function* readPlain(bytes: Buffer): Generator<Line | { type: 'damage' }> {
  for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
    end = bytes.indexOf('\n', start);
    if (end === -1) end = bytes.length;
    try {
      const text = bytes.toString('utf8', start, end).trim();
      if (text !== '') yield (JSON.parse(text) as Line | null) ?? { type: 'damage' };
    } catch {
      yield { type: 'damage' };
    }
  }
}

export function* readLines(bytes: Buffer): Generator<Line | { type: 'damage' }> {
  if (decodeText(bytes.subarray(0, 64)).startsWith('{"type"')) {
    // Windows PowerShell's > writes UTF-16.
    yield* readPlain(bytes.subarray(0, 8).includes(0) ? Buffer.from(decodeText(bytes)) : bytes);
    return;
  }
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
