import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { scratchDir } from '../support/cleanup.ts';
import { BIN, start } from '../support/program.ts';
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

const TYPED = `import { connect, type VehicleState, VehicleError } from 'flybridge/client';
export async function drive(link: string): Promise<VehicleState> {
  const vehicle = await connect(link, { selfSigned: false });
  vehicle.on('telemetry', (event) => event.topic === 'battery' && event.data.volts?.toFixed());
  await vehicle.arm().catch((error) => error instanceof VehicleError && error.code === 'barred');
  // @ts-expect-error: there is no such axis.
  vehicle.setAxes({ steering: 1 });
  return vehicle.state;
}`;

/** In a project that has installed the package: import, require, the types, and the paths that were there before. */
async function expectTheClient(project: string) {
  const program = await start({ config: '[link]\ntimeout_ms = 5000\ndisarm_ms = 9000' });
  const drive = `const vehicle = await connect(process.argv[2]); await vehicle.arm(); await vehicle.stop();`;
  const deep = [
    'package.json',
    'package',
    'dist/flybridge.cjs',
    'docs/flybridge.schema.json',
    'examples/car.toml',
  ];
  const files = {
    'a.mjs': `import { connect } from 'flybridge/client'; ${drive}`,
    'b.cjs': `for (const path of ${JSON.stringify(deep)}) require.resolve('flybridge/' + path);
      const { connect } = require('flybridge/client'); (async () => { ${drive} })();`,
    'c.mts': TYPED,
    'd.cts': TYPED,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
  for (const name of ['a.mjs', 'b.cjs']) await run('node', [name, program.ready.url], { cwd: project });
  await expect
    .poll(() => program.all('state').map(({ reason }) => reason))
    .toEqual(['start', 'pilot', 'stop', 'pilot', 'stop']);
  const tsc = join(packageRoot, 'node_modules/.bin/tsc');
  for (const module of ['nodenext', 'preserve'])
    await run(tsc, ['--strict', '--noEmit', '--lib', 'es2022,dom', '--module', module, 'c.mts', 'd.cts'], {
      cwd: project,
    });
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
  await expectTheClient(join(dir, 'lib'));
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
  await expectTheClient(project);
});

test('on another system the install compiles nothing, and a command that needs Linux says so', async () => {
  const dir = scratchDir();
  writeFileSync(join(dir, 'mac.cjs'), "Object.defineProperty(process, 'platform', { value: 'darwin' });");
  const env = userEnvironment({ NODE_OPTIONS: `--require ${join(dir, 'mac.cjs')}` });
  const { os, scripts } = JSON.parse(await run('tar', ['-xOf', TARBALL, 'package/package.json']));
  expect(os).toBeUndefined();
  await run('tar', ['-xf', TARBALL, '--strip-components=1', '-C', dir, 'package/native']);
  // node-gyp-build is not in this folder, so the step fails if it gets that far.
  await run('sh', ['-c', scripts.install], { cwd: dir, env });
  await expect(run('sh', ['-c', scripts.install], { cwd: dir, env: userEnvironment({}) })).rejects.toThrow(
    'node-gyp-build',
  );
  await expect(run('node', [BIN, 'bench'], { env })).rejects.toThrow('"flybridge bench" needs Linux');
  expect(await run('node', [BIN, 'check', 'examples/car.toml'], { env })).toContain('throttle');
});

test('the lockfile names no registry', () => {
  expect(readFileSync(join(packageRoot, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
