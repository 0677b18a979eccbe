/** One .deb: the bundles, their Node runtime, the addons and the service's files. */
import { chmodSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  debFileName,
  debVersion,
  HOTSPOT_SCRIPT,
  SERVICE_FILES,
  SHARE_DIR,
} from '../../src/cli/install/layout.ts';
import { packageVersion } from '../../src/system/package.ts';
import { notice } from './notices.ts';
import { copy, put, run } from './shell.ts';
import type { Target } from './targets.ts';

export const APP = 'usr/lib/flybridge';
const SOURCES = 'scripts/package/debian';

/** `tree` already holds the addons and modules, and `scratch` the runtime. Gives the file's path. */
export async function buildDeb(
  target: Target,
  { tree, scratch, notices }: { tree: string; scratch: string; notices: string },
  out: string,
): Promise<string> {
  const app = join(tree, APP);
  for (const path of ['package.json', 'dist', 'systemd']) copy(path, join(app, path));
  mkdirSync(join(app, 'bin'));
  await run(`${target.triplet}-strip`, [`${scratch}/runtime/bin/node`, '-o', `${app}/bin/node`]);
  copy(`${SOURCES}/flybridge`, join(tree, 'usr/bin/flybridge'));
  for (const file of SERVICE_FILES) copy(`systemd/${file.source}`, join(tree, 'usr/lib', file.path));
  copy(`${scratch}/overlays`, join(tree, SHARE_DIR, 'overlays'));
  copy(`systemd/${HOTSPOT_SCRIPT}`, join(tree, SHARE_DIR, HOTSPOT_SCRIPT));

  const docs = join(tree, 'usr/share/doc/flybridge');
  for (const folder of ['docs', 'examples']) copy(folder, join(docs, folder));
  const read = (path: string): string => readFileSync(path, 'utf8');
  const linked = notice('Inside node_datachannel.node', read(`${SOURCES}/datachannel-notice.txt`));
  const runtime = notice('Node.js', read(`${scratch}/runtime/LICENSE`));
  put(join(docs, 'copyright'), `${read('LICENSE')}\n${notices}${linked}${runtime}`);

  const version = packageVersion();
  const sizeKb = Number.parseInt(await run('du', ['-sk', tree]), 10);
  const sums = await run('find', ['usr', '-type', 'f', '-exec', 'md5sum', '{}', '+'], tree);
  put(join(tree, 'DEBIAN/md5sums'), sums);
  const fields = `Version: ${debVersion(version)}\nArchitecture: ${target.debian}\nInstalled-Size: ${sizeKb}\n`;
  put(join(tree, 'DEBIAN/control'), read(`${SOURCES}/control`).replace(/^(?=Description:)/m, fields));
  for (const script of ['postinst', 'prerm', 'postrm'])
    put(join(tree, 'DEBIAN', script), read(`${SOURCES}/${script}`), 0o755);
  chmodSync(join(tree, 'usr/bin/flybridge'), 0o755);
  await run('chmod', ['-R', 'u=rwX,go=rX', tree]);

  // gzip, because "flybridge card" must read it on any PC and a small board unpacks it quickly.
  const file = join(out, debFileName(version, target.debian));
  await run('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z5', '--build', tree, file]);
  return file;
}
