import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { scratchDir } from '../support/cleanup.ts';
import { start } from '../support/program.ts';
import { connectUv4l } from '../support/uv4l.ts';
import { BUILD_TIMEOUT_MS, buildPackages, run, TARBALL } from './built.ts';

beforeAll(buildPackages, BUILD_TIMEOUT_MS);

/** Without what "npm test" put there, which points back into the checkout. */
function userEnvironment(extra: Record<string, string>) {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)|^NODE_ENV$/.test(name),
  );
  const PATH = process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':');
  return { ...Object.fromEntries(kept), PATH, ...extra };
}

async function expectToSteer(bin: string) {
  const program = await start({ bin });
  expect(await (await fetch(program.origin)).text()).toContain('<html');
  await connectUv4l(program.socketPath).send('39');
  await program.untilWidths({ roll: 1510 });
}

test('the tarball installs and runs with no compiler', { timeout: 300_000 }, async () => {
  const dir = scratchDir();
  const tools = join(dir, 'tools');
  mkdirSync(tools);
  for (const tool of ['node', 'npm', 'sh'])
    symlinkSync((await run('sh', ['-c', `command -v ${tool}`])).trim(), join(tools, tool));
  const env = userEnvironment({ PATH: tools });
  await run('npm', ['install', '--global', '--prefix', dir, '--prefer-offline', TARBALL], { cwd: dir, env });

  const installed = join(dir, 'lib/node_modules/flybridge');
  expect(existsSync(join(installed, 'build'))).toBe(false);
  expect(existsSync(join(installed, 'prebuilds/linux-arm64/flybridge.glibc.node'))).toBe(true);
  expect(readFileSync(join(installed, 'THIRD-PARTY-NOTICES.txt'), 'utf8')).toContain('\nzod ');
  await expectToSteer(join(dir, 'bin/flybridge'));
  const plan = await run(join(dir, 'bin/flybridge'), ['install', '--dry-run'], { cwd: dir, env });
  expect(plan).toContain(`"${installed}/dist/flybridge.cjs" run`);
  expect(plan).toContain('would write /usr/share/flybridge/overlays/flybridge-pwm-pi5.dtbo');
});

test('a git URL installs and runs', { timeout: 600_000 }, async () => {
  // A repository of the files as they are now, so that work not yet committed is tested too.
  const [repository, project] = [scratchDir(), scratchDir()];
  const files = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\0').filter((name) => name && existsSync(join(packageRoot, name))))
    cpSync(join(packageRoot, file), join(repository, file));
  const commit =
    'git init -q && git add . && git -c user.name=test -c user.email=test@localhost commit -qm test';
  await run('sh', ['-c', commit], { cwd: repository });

  writeFileSync(join(project, 'package.json'), '{}');
  const env = userEnvironment({ CXXFLAGS: '-O0' });
  await run('npm', ['install', '--prefer-offline', `git+file://${repository}`], { cwd: project, env });
  await expectToSteer(join(project, 'node_modules/.bin/flybridge'));
});

test('the lockfile names no registry', () => {
  expect(readFileSync(join(packageRoot, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
