import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// Not tied to vitest, so that the benchmarks can use the same helpers. test/support/setup.ts runs it after each test.
const undo = [];

export function onCleanup(action: () => unknown) {
  undo.push(action);
}

export async function cleanUp() {
  for (const action of undo.splice(0).reverse()) await action();
}

/** A folder that the unprivileged agent and its children can use too. */
export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), 'flybridge-'));
  chmodSync(dir, 0o777);
  onCleanup(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}
