import { type Kept, keptSchema } from './kept.ts';
import { MAX_KEPT_BYTES } from './messages.ts';

/** Throws if the record is too large or malformed: the next agent reads it while it may still be root. */
export function checkKept(kept: unknown): Kept {
  if (Buffer.byteLength(JSON.stringify(kept)) > MAX_KEPT_BYTES)
    throw new Error(`it asked to keep more than ${MAX_KEPT_BYTES} bytes`);
  return keptSchema.parse(kept);
}
