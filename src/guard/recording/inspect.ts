/** Looks at the start of a file to tell a recording from a damaged one, and both from somebody's other file. */
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { gunzipSync, constants as zlib } from 'node:zlib';
import { FORMAT } from '../../storage/recording/format.ts';
import { readLines } from '../../storage/recording/read.ts';

/** Enough to find a whole block behind a few lost sectors. */
const HEAD_BYTES = 128 * 1024;
/** Unpacks to little, however well it was packed. */
const PEEK_BYTES = 512;
const HEADER_START = `{"type":"header","format":"${FORMAT}"`;
const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);

/** `foreign` is plainly something else. `unknown` cannot be read, or shows no trace of what it once was. */
export type Found = 'usable' | 'damaged' | 'foreign' | 'unknown';

export function inspect(path: string): Found {
  try {
    const found = statSync(path, { throwIfNoEntry: false });
    if (!found) return 'usable';
    return found.isFile() ? classify(readHead(path)) : 'foreign';
  } catch {
    return 'unknown';
  }
}

function readHead(path: string): Buffer {
  const head = Buffer.alloc(HEAD_BYTES);
  const fd = openSync(path, 'r');
  try {
    return head.subarray(0, readSync(fd, head));
  } finally {
    closeSync(fd);
  }
}

/** The text that a gzip file starts with, if any can be had. */
function peek(head: Buffer): string {
  try {
    return gunzipSync(head.subarray(0, PEEK_BYTES), { finishFlush: zlib.Z_SYNC_FLUSH }).toString();
  } catch {
    return '';
  }
}

function classify(head: Buffer): Found {
  if (head.length === 0) return 'usable';
  let first = true;
  for (const line of readLines(head)) {
    const isHeader = line.type === 'header' && line.format === FORMAT;
    if (isHeader || (line.type === 'step' && 'event' in line))
      return first && isHeader ? 'usable' : 'damaged';
    first = false;
  }
  // What a card gives for sectors that were never written.
  if ([0, 0xff].some((blank) => head.every((byte) => byte === blank))) return 'damaged';
  if (!GZIP_MAGIC.subarray(0, head.length).equals(head.subarray(0, 2)))
    return isUtf8(head) ? 'foreign' : 'unknown';
  return HEADER_START.startsWith(peek(head).slice(0, HEADER_START.length)) ? 'damaged' : 'foreign';
}
