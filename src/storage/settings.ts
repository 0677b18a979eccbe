/** settings.json: what the page has set. It lives in the state folder, never in the owner's config. */
import { readFileSync, statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod/mini';
import type { Config } from '../config/load.ts';
import type { Setting } from '../config/settings/overlay.ts';
import { type Resolved, resolveSettings } from '../config/settings/resolve.ts';
import { writeAtomically } from '../system/atomic-write.ts';
import { codeOf, messageOf } from '../system/errors.ts';

export const MAX_SETTINGS = 256;
export const MAX_UNDO = 20;
const MAX_FILE_BYTES = 4 << 20;

const settingsSchema = z
  .array(
    z.object({
      path: z.array(z.string()),
      value: z.union([z.string(), z.number(), z.boolean(), z.array(z.string())]),
      over: z.string(),
      vehicle: z.optional(z.string()),
    }),
  )
  .check(z.maxLength(MAX_SETTINGS));

const fileSchema = z.object({
  version: z.literal(1),
  revision: z.int().check(z.minimum(0)),
  config: z.string(),
  power_percent: z.int().check(z.minimum(1), z.maximum(100)),
  settings: settingsSchema,
  undo: z.array(settingsSchema),
});

export interface StoredSettings {
  /** Counts the changes. */
  revision: number;
  /** The file that they were made over. */
  config: string;
  power_percent: number;
  settings: Setting[];
  /** The settings before each of the last changes, oldest first. */
  undo: Setting[][];
}

export function settingsPath(stateDir: string): string {
  return join(stateDir, 'settings.json');
}

/** It never fails. A file that cannot be used gives no settings, and a `problem`. */
export function readSettings(stateDir: string): { stored: StoredSettings; problem?: string } {
  const path = settingsPath(stateDir);
  const none = { revision: 0, config: '', power_percent: 100, settings: [], undo: [] };
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_FILE_BYTES) throw new Error('not a settings file');
    const { version: _version, ...stored } = fileSchema.parse(JSON.parse(readFileSync(path, 'utf8')));
    return { stored };
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ENOENT' || code === 'ENOTDIR') return { stored: none };
    const why = code ? `cannot be read (${messageOf(error)})` : 'is damaged, or from a later version';
    return { stored: none, problem: `${path} ${why}, so no setting from the page is used.` };
  }
}

export async function writeSettings(stateDir: string, stored: StoredSettings): Promise<void> {
  await mkdir(stateDir, { recursive: true, mode: 0o700 });
  await writeAtomically(settingsPath(stateDir), `${JSON.stringify({ version: 1, ...stored })}\n`, 0o644);
}

/** The config as a guard would run it, for the commands that have no guard. It writes nothing. */
export function withStoredSettings(owners: Config, stateDir: string): Resolved {
  const { stored, problem } = readSettings(stateDir);
  const resolved = resolveSettings(owners, stored.settings);
  if (problem) resolved.unused.push(problem);
  return resolved;
}
