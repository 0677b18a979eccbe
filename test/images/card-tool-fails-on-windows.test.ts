/** The download under Wine, with a folder as drive E:. WINDOWS_NODE names a node.exe. */
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lay } from '../cli/install/cards.ts';
import { FLASHED } from '../cli/install/stock-images.ts';
import { BUILD_TIMEOUT_MS, buildPackages, run, unpackCardTool } from '../package/built.ts';
import { onCleanup, scratchDir } from '../support/cleanup.ts';

test('it finds the drive, and takes its letter', { timeout: BUILD_TIMEOUT_MS }, async ({ skip }) => {
  const node = process.env.WINDOWS_NODE;
  skip(!node, 'Set WINDOWS_NODE to the path of a node.exe.');
  await buildPackages();
  const dir = scratchDir();
  const [prefix, bootfs, log] = ['wine', 'bootfs', 'log'].map((name) => join(dir, name));
  mkdirSync(prefix);
  const env = { ...process.env, WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' };
  onCleanup(() => run('wineserver', ['--wait'], { env }));
  await run('wine', ['winecfg', '-v', 'win10'], { env });
  lay(bootfs, FLASHED['firstrun.sh']);
  symlinkSync(bootfs, join(prefix, 'dosdevices/e:'));
  await unpackCardTool(join(prefix, 'drive_c/My Downloads'));

  for (const path of [[], ['E:']]) {
    const command = ['wine', node, 'flybridge.cjs', 'card', ...path, '--preset', 'classic'];
    const cwd = join(prefix, 'drive_c/My Downloads/flybridge-card');
    await run('sh', ['-c', `"$@" </dev/null >${log} 2>&1 || cat ${log} >&2`, 'sh', ...command], { env, cwd });
    const printed = readFileSync(log, 'utf8');
    expect(printed).toContain('write E:\\flybridge.toml');
    const staged = join(bootfs, 'flybridge-install');
    const token = readFileSync(join(staged, 'root/var/lib/flybridge/token'), 'utf8');
    expect(printed).toContain(`Open https://rover.local:8080/#token=${token}`);
    await run('sha256sum', ['--check', 'files.sha256'], { cwd: staged });
    expect(await run('sh', ['-c', 'cat *.txt *.sh */*.sh'], { cwd: bootfs })).toMatch(
      /^[^\r]*gpio=14[^\r]*$/,
    );
  }
});
