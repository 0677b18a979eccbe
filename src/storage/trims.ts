import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import * as z from 'zod/mini';
import { LIMITS } from '../protocol/limits.ts';
import { writeAtomically } from '../system/atomic-write.ts';
import { codeOf, messageOf } from '../system/errors.ts';
import type { Log } from '../system/log.ts';
import { setAside } from '../system/set-aside.ts';

const trimsSchema = z.record(
  z.string().check(z.maxLength(64)),
  z.int().check(z.minimum(-LIMITS.trimUs), z.maximum(LIMITS.trimUs)),
);
const fileSchema = z.object({ version: z.literal(1), trims_us: trimsSchema });

export function checkTrims(trimsUs: unknown): Record<string, number> {
  return trimsSchema.parse(trimsUs);
}

/** The trims set from the page. They live in the state folder, never in the user's config. */
export class TrimStore {
  trimsUs: Record<string, number> = {};
  private readonly path: string;
  private readonly log: Log;
  private saving: Promise<void> = Promise.resolve();
  private dirty = false;

  constructor(stateDir: string, log: Log) {
    this.path = join(stateDir, 'trims.json');
    this.log = log;
    try {
      this.trimsUs = fileSchema.parse(JSON.parse(readFileSync(this.path, 'utf8'))).trims_us;
    } catch (error) {
      if (codeOf(error) === undefined) this.setAside();
    }
  }

  set(trimsUs: Record<string, number>): void {
    this.trimsUs = trimsUs;
    if (this.dirty) return;
    this.dirty = true;
    this.saving = this.saving.then(() => this.save());
  }

  saved(): Promise<void> {
    return this.saving;
  }

  private async save(): Promise<void> {
    this.dirty = false;
    await writeAtomically(
      this.path,
      `${JSON.stringify({ version: 1, trims_us: this.trimsUs })}\n`,
      0o644,
    ).catch((error: unknown) =>
      this.log.warn(`The trims hold for now but were not saved: ${messageOf(error)}`),
    );
  }

  private setAside(): void {
    const what = `${this.path} is not a trims file; starting with no trims`;
    try {
      this.log.warn(`${what} and keeping it as ${basename(setAside(this.path))}`);
    } catch {
      // Then the folder is read-only, and nothing will overwrite it either.
      this.log.warn(what);
    }
  }
}
