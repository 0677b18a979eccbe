/** The npm tarball: what `npm pack` would give, with the prebuilt addons and the notices. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { copy, put, run } from './shell.ts';

/** `stage` already holds prebuilds/. Gives the file's path. */
export async function buildTarball(stage: string, notices: string, out: string): Promise<string> {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as {
    files: string[];
    scripts: Record<string, string>;
  };
  for (const path of [...manifest.files, 'LICENSE', 'README.md'])
    if (existsSync(path)) copy(path, join(stage, path));
  put(join(stage, 'THIRD-PARTY-NOTICES.txt'), notices);
  // The other scripts need the sources, which are not in it.
  const scripts = { install: manifest.scripts.install };
  put(join(stage, 'package.json'), `${JSON.stringify({ ...manifest, scripts }, null, 2)}\n`);
  return join(out, (await run('npm', ['pack', '--silent', '--pack-destination', out], stage)).trim());
}
