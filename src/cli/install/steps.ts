/** Changes to a system, planned in full before the first is made, so that they can be shown instead. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { writeAtomically } from '../../system/atomic-write.ts';
import { codeOf, Failure, messageOf } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';

/** The mode of a file that only root may read, and that a dry run does not show. */
export const SECRET = 0o600;

export interface Step {
  /** Completes "Could not …". */
  what: string;
  /** Shown in a dry run. */
  detail?: string | undefined;
  run(): unknown;
}

export function write(path: string, content: string | Uint8Array, mode = 0o644): Step {
  return {
    what: `write ${path}`,
    detail: typeof content === 'string' && mode !== SECRET ? content : undefined,
    async run(): Promise<void> {
      // Windows refuses to make the top of a drive, even with `recursive`.
      if (!existsSync(dirname(path))) await mkdir(dirname(path), { recursive: true });
      await writeAtomically(path, content, mode);
    },
  };
}

export function remove(path: string): Step {
  return { what: `remove ${path}`, run: () => rm(path, { recursive: true, force: true }) };
}

export function command(program: string, ...args: string[]): Step {
  return {
    what: `run ${[program, ...args].join(' ')}`,
    run(): void {
      const { error, status, signal } = spawnSync(program, args, { stdio: 'inherit' });
      if (error || status !== 0) throw error ?? new Error(`it ended with ${status ?? signal}`);
    },
  };
}

const UNLOCK = "Slide the card's lock switch to unlocked, and close any program that has its files open.";
const DENIED = process.platform === 'linux' ? 'Run this with sudo.' : UNLOCK;

const CURES: Record<string, string> = {
  EACCES: DENIED,
  EPERM: DENIED,
  EROFS: "Check the card's lock switch and mount it for writing, then run this again.",
  ENOSPC: 'Make room, then run this again.',
};

export async function carryOut(steps: readonly Step[], dryRun: boolean): Promise<void> {
  for (const { what, detail, run } of steps) {
    process.stdout.write(`${dryRun ? 'would ' : ''}${printable(what)}\n`);
    if (dryRun) {
      for (const line of detail?.trimEnd().split(/\r?\n/) ?? [])
        process.stdout.write(`  | ${printable(line)}\n`);
      continue;
    }
    try {
      await run();
    } catch (error) {
      const cure = CURES[codeOf(error) ?? ''] ?? 'Once that is put right, it is safe to run this again.';
      throw new Failure(printable(`Could not ${what}: ${messageOf(error)}. ${cure}`));
    }
  }
}
