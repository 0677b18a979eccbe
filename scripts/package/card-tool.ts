/** The download for any PC: `flybridge card` as one script, with the arm64 package. It needs only Node. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { debFileName } from '../../src/cli/install/layout.ts';
import { packageVersion } from '../../src/system/package.ts';
import { copy, put, run } from './shell.ts';

const FOLDER = 'flybridge-card';

/** Everything but the package. */
async function layOutCardTool(top: string): Promise<void> {
  await build({
    entryPoints: ['src/cli/card-tool.ts'],
    outfile: join(top, 'dist/card-tool.cjs'),
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
    logLevel: 'warning',
  });
  put(join(top, 'package.json'), `${JSON.stringify({ version: packageVersion() })}\n`);
  for (const name of ['flybridge.cjs', 'README.txt'])
    copy(`scripts/package/card-tool/${name}`, join(top, name));
  for (const path of ['systemd', 'examples', 'docs', 'LICENSE', 'dist/page.html'])
    copy(path, join(top, path));
}

/** `out` already holds the .deb. Gives the file's path. */
export async function buildCardTool(work: string, notices: string, out: string): Promise<string> {
  const top = join(work, FOLDER);
  await layOutCardTool(top);
  const deb = debFileName(packageVersion(), 'arm64');
  copy(join(out, deb), join(top, deb));
  put(join(top, 'THIRD-PARTY-NOTICES.txt'), notices);
  const file = join(out, `${FOLDER}-${packageVersion()}.zip`);
  // zip would add to an old one.
  rmSync(file, { force: true });
  await run('zip', ['--quiet', '--recurse-paths', '--suffixes', '.deb', file, FOLDER], work);
  return file;
}
