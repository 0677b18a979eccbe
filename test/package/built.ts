/** The packages and a small Debian system. Made once for all the test files, and again when stale. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { debFileName } from '../../src/cli/install/layout.ts';
import { packageRoot, packageVersion } from '../../src/system/package.ts';

export const BUILD_TIMEOUT_MS = 600_000;
export const CACHE = join(packageRoot, '.cache/package');
const RELEASE = join(CACHE, 'release');
export const TARBALL = join(RELEASE, `flybridge-${packageVersion()}.tgz`);
/** Set DEBIAN_SUITE=trixie to run the same tests on Debian 13. */
const SUITE = process.env.DEBIAN_SUITE ?? 'bookworm';
export const DEBIAN_ROOT = join(CACHE, SUITE);

export const deb = (architecture: string) => join(RELEASE, debFileName(packageVersion(), architecture));

export async function run(command: string, args: string[], options = {}) {
  return (await promisify(execFile)(command, args, { cwd: packageRoot, maxBuffer: 1 << 26, ...options }))
    .stdout;
}

/** Under a lock, because the test files run side by side. */
export async function buildPackages() {
  const sources = 'dist native systemd scripts/package package.json package-lock.json';
  const script = `[ -e "$1" ] && [ -z "$(find ${sources} -newer "$1")" ] || npm run package -- "$2"`;
  mkdirSync(CACHE, { recursive: true });
  await run('flock', [join(CACHE, 'lock'), 'sh', '-c', script, 'sh', TARBALL, RELEASE]);
}

/** As on a fresh card: no Node and no compiler. */
export async function buildDebianRoot(folder = DEBIAN_ROOT, suite = SUITE, more: string[] = []) {
  if (existsSync(folder)) return;
  mkdirSync(CACHE, { recursive: true });
  // Under a lock too.
  const script = '[ -e "$0" ] || { rm -rf "$0.new"; mmdebstrap "$@" "$0.new" && mv "$0.new" "$0"; }';
  await run('flock', [
    `${folder}.lock`,
    ...['sh', '-c', script, folder],
    '--variant=essential',
    `--include=${['systemd', 'udev', 'dbus', 'avahi-daemon', 'libstdc++6', ...more]}`,
    ...['man', 'locale', 'doc'].map((name) => `--dpkgopt=path-exclude=/usr/share/${name}/*`),
    '--dpkgopt=path-include=/usr/share/doc/flybridge*',
    suite,
  ]);
}

/** Unpacks the download for any PC into a folder, and gives its script. */
export async function unpackCardTool(into: string) {
  await run('unzip', ['-q', join(RELEASE, `flybridge-card-${packageVersion()}.zip`), '-d', into]);
  return join(into, 'flybridge-card/flybridge.cjs');
}
