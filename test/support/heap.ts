import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDir } from './cleanup.ts';
import { memoryMb } from './processes.ts';
import { until } from './wait.ts';

/** Measures memory after a forced collection, since garbage hides a leak or passes for one. Give `env` to the program. */
export function heapProbe() {
  const reports = scratchDir();
  const preload = JSON.stringify(join(import.meta.dirname, 'collect-on-signal.cjs'));
  return {
    env: { NODE_OPTIONS: `--expose-gc --require ${preload}`, HEAP_REPORTS: reports },
    /** `liveMb` is JavaScript's objects and buffers. `anonymousMb` also has native code's, and the allocators' slack. */
    async measure(pid: number) {
      const file = join(reports, String(pid));
      process.kill(pid, 'SIGUSR2');
      await until(() => existsSync(file), 'a collection');
      const liveMb = Number(readFileSync(file, 'utf8')) / 2 ** 20;
      rmSync(file);
      return { liveMb, anonymousMb: memoryMb(pid, 'Anonymous') };
    },
  };
}
