import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { scratchDir } from '../support/cleanup.ts';

test("the addon's socket checks pass, with no memory error or leak of ours", async () => {
  // One folder down from the top, as the program is, so that it finds the addon.
  const outfile = join(packageRoot, '.cache/socket-checks.cjs');
  await build({
    entryPoints: [join(import.meta.dirname, 'socket-checks.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
  });
  const report = join(scratchDir(), 'valgrind.xml');
  const { stdout } = await promisify(execFile)('valgrind', [
    ...['--xml=yes', `--xml-file=${report}`, '--child-silent-after-fork=yes', '--read-inline-info=no'],
    ...['--leak-check=full', '--show-leak-kinds=definite', '--keep-debuginfo=yes'],
    ...[process.execPath, '--jitless', '--no-expose-wasm', '--expose-gc', outfile],
  ]);
  expect(stdout.match(/^ok /gm)).toHaveLength(6);

  const xml = readFileSync(report, 'utf8');
  expect(xml).toContain('<state>FINISHED</state>');
  // Node has findings of its own.
  const errors = xml.match(/<error>.*?<\/error>/gs) ?? [];
  expect(errors.filter((error) => error.includes('flybridge.node'))).toEqual([]);
}, 180_000);
