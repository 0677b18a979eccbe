import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { scratchDir } from '../support/cleanup.ts';

/** Runs .ci/run with this script in npm's place. */
function runWith(npm: string, env = {}) {
  const tools = scratchDir();
  writeFileSync(join(tools, 'npm'), `#!/bin/sh\n${npm}\n`, { mode: 0o755 });
  const PATH = `${tools}:${process.env.PATH}`;
  return spawnSync(join(packageRoot, '.ci/run'), { env: { PATH, ...env }, encoding: 'utf8' });
}

test.each([[{}], [{ CI: '' }]])('from the environment %j, every step runs with CI set', (env) => {
  const { status, stdout } = runWith('echo "CI=$CI"', env);
  expect([status, new Set(stdout.trimEnd().split('\n'))]).toEqual([0, new Set(['CI=true'])]);
});

test('a step that lacks its tool fails the run', () => {
  expect(runWith('[ "$2" != test:kernel ] || no-such-tool').status).toBe(127);
});
