import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeAtomically } from '../../src/system/atomic-write.ts';
import { packageRoot } from '../../src/system/package.ts';
import { scratchDir } from '../support/cleanup.ts';

test('a write that the kernel stops half way leaves the old file, and the next one works', async () => {
  const dir = scratchDir();
  const file = join(dir, 'trims.json');
  writeFileSync(file, 'old');
  const write = `import { writeAtomically } from './src/system/atomic-write.ts';
    await writeAtomically(process.argv[1], Buffer.alloc(2e6), 0o600);`;
  const node = [process.execPath, '--import', 'tsx', '--input-type=module', '-e', write, file];
  const { stderr } = spawnSync('prlimit', ['--fsize=1000000', ...node], { cwd: packageRoot });
  expect(String(stderr)).toContain('EFBIG');
  expect(readFileSync(file, 'utf8')).toBe('old');

  // As a power cut leaves it.
  writeFileSync(`${file}.new`, 'ha');
  await writeAtomically(file, 'new', 0o600);
  expect([readdirSync(dir), readFileSync(file, 'utf8')]).toEqual([['trims.json'], 'new']);
});
