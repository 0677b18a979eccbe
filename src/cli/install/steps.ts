/** Changes to a system, planned in full before the first is made, so that they can be shown instead. */
import { spawnSync } from 'node:child_process';
import { mkdir, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { writeAtomically } from '../../system/atomic-write.ts';
import { codeOf, Failure, messageOf } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';

export interface Step {
  /** Completes "Could not …". */
  what: string;
  /** Shown in a dry run. */
  detail?: string | undefined;
  run(): unknown;
}

export function write(path: string, content: string | Uint8Array): Step {
  return {
    what: `write ${path}`,
    detail: typeof content === 'string' ? content : undefined,
    async run(): Promise<void> {
      await mkdir(dirname(path), { recursive: true });
      await writeAtomically(path, content, 0o644);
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

const CURES: Record<string, string> = {
  EACCES: 'Run this with sudo.',
  EPERM: 'Run this with sudo.',
  EROFS: 'Mount it for writing, then run this again.',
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
