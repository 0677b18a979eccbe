/** Runs shell scripts here, as the kernel rig's Guest does in QEMU, so that one contract suite serves both. */
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import type { Guest } from '../../kernel/rig/guest.ts';
import { Job } from '../../kernel/rig/job.ts';

export type Machine = Pick<Guest, 'spawn' | 'write'>;

export const thisMachine: Machine = {
  spawn(script: string) {
    const child = spawn('sh', ['-ec', script], { stdio: ['ignore', 'pipe', 'pipe'] });
    const job = new Job((signal) => child.kill(signal));
    child.stdout.on('data', (bytes) => job.print('stdout', bytes));
    child.stderr.on('data', (bytes) => job.print('stderr', bytes));
    child.on('close', (code, signal) => job.end(code ?? 128 + constants.signals[signal]));
    return job;
  },
  write: async (path: string, text: string) => writeFileSync(path, text),
};
