// Usage: npm run package [-- FOLDER]. Makes the .deb files, the card tool and the npm tarball, in release/ by default.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { compileAddons, prebuildPath } from './addons.ts';
import { buildCardTool } from './card-tool.ts';
import { APP, buildDeb } from './deb.ts';
import { copyModules, installModules } from './modules.ts';
import { moduleNotices } from './notices.ts';
import { copy, run } from './shell.ts';
import { buildTarball } from './tarball.ts';
import { TARGETS, type Target, unpackRuntime } from './targets.ts';

const out = resolve(process.argv[2] ?? 'release');
const work = mkdtempSync(join(tmpdir(), 'flybridge-package-'));
const stage = join(work, 'npm');
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

async function compileOverlays(into: string): Promise<void> {
  mkdirSync(into, { recursive: true });
  for (const source of readdirSync('systemd/overlays').filter((file) => file.endsWith('.dts'))) {
    const output = join(into, source.replace(/dts$/, 'dtbo'));
    await run('dtc', ['-@', '-I', 'dts', '-O', 'dtb', '-o', output, `systemd/overlays/${source}`]);
  }
}

/** Gives the notices, which the tarball needs too. */
async function packageFor(target: Target): Promise<string> {
  const scratch = join(work, target.debian);
  const tree = join(scratch, 'tree');
  const app = join(tree, APP);
  const [modules] = await Promise.all([
    installModules(target, scratch),
    unpackRuntime(target, join(scratch, 'runtime')),
    compileOverlays(join(scratch, 'overlays')),
  ]);
  copyModules(target, modules, scratch, app);
  await compileAddons(target, scratch, app);
  copy(join(app, prebuildPath(target)), join(stage, prebuildPath(target)));
  copy(join(scratch, 'overlays'), join(stage, 'systemd/overlays'));
  const notices = moduleNotices(modules, scratch);
  console.log(await buildDeb(target, { tree, scratch, notices }, out));
  return notices;
}

execFileSync('bash', ['scripts/need.sh', 'scripts/package/packages.txt'], { stdio: 'inherit' });
mkdirSync(out, { recursive: true });
const [notices = ''] = await Promise.all(TARGETS.map(packageFor));
console.log(await buildCardTool(work, notices, out));
console.log(await buildTarball(stage, notices, out));
