/** Every line on the pipe becomes a message here. */
import * as z from 'zod/mini';
import { LIMITS } from '../protocol/limits.ts';
import { REQUEST_KINDS } from '../protocol/settings.ts';
import { checkTrims } from '../storage/trims.ts';
import { type Kept, keptSchema } from './kept.ts';
import { MAX_KEPT_BYTES, type ToAgent, type ToGuard } from './messages.ts';

const percentSchema = z.int().check(z.minimum(1), z.maximum(100));
const requestKind = z.enum(REQUEST_KINDS);

/** Throws if the record is too large or malformed: the next agent reads it while it may still be root. */
export function checkKept(kept: unknown): Kept {
  if (Buffer.byteLength(JSON.stringify(kept)) > MAX_KEPT_BYTES)
    throw new Error(`it asked to keep more than ${MAX_KEPT_BYTES} bytes`);
  return keptSchema.parse(kept);
}

/** Checks whatever the guard will store or hand on, and throws if it is wrong. The gate checks the frames. */
export function parseToGuard(line: string): ToGuard {
  const message = JSON.parse(line) as ToGuard;
  if (message.type === 'keep') return { type: 'keep', kept: checkKept(message.kept) };
  if (message.type === 'trims') return { type: 'trims', trimsUs: checkTrims(message.trimsUs) };
  if (message.type === 'power') return { type: 'power', percent: percentSchema.parse(message.percent) };
  if (message.type === 'settings') {
    if (line.length > 3 * LIMITS.settingsBytes) throw new Error('its request for settings is too large');
    requestKind.parse(message.request.kind);
  }
  return message;
}

/** The guard is trusted: it started the agent. */
export function parseToAgent(line: string): ToAgent {
  return JSON.parse(line) as ToAgent;
}
