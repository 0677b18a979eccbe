/** The zip as its user has it, and its first-boot scripts in a Debian root. test/images boots them. */
import { appendFileSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { lay } from '../cli/install/cards.ts';
import { FLASHED } from '../cli/install/stock-images.ts';
import { onCleanup, scratchDir } from '../support/cleanup.ts';
import {
  BUILD_TIMEOUT_MS,
  buildDebianRoot,
  buildPackages,
  CACHE,
  DEBIAN_ROOT,
  deb,
  run,
  unpackCardTool,
} from './built.ts';

const NOBODY = 65_534;
const STAGED = 'boot/firmware/flybridge-install';

beforeAll(() => Promise.all([buildPackages(), buildDebianRoot()]), BUILD_TIMEOUT_MS);

test('it prepares a card with no root and no other program, and the board takes the files off FAT', async () => {
  const pc = scratchDir();
  const bootfs = join(pc, 'bootfs');
  const flashed = FLASHED['cloud-init'];
  lay(bootfs, flashed);
  const tool = await unpackCardTool(pc);
  await run('cp', [process.execPath, join(pc, 'node')]);
  await run('chown', ['-R', String(NOBODY), bootfs]);
  const asUser = { cwd: pc, uid: NOBODY, gid: NOBODY, env: { PATH: '' } };
  const printed = await run(join(pc, 'node'), [tool, 'card', bootfs, '--preset', 'car'], asUser);

  const root = mkdtempSync(join(CACHE, 'root-'));
  onCleanup(() => rmSync(root, { recursive: true }));
  await run('cp', ['-a', '-T', DEBIAN_ROOT, root]);
  const insert = () => run('cp', ['-r', '-T', bootfs, join(root, 'boot/firmware')]);
  const onBoard = (...args: string[]) => run('chroot', [root, 'sh', ...args]);
  const read = (path: string) => readFileSync(join(root, path), 'utf8');

  await insert();
  appendFileSync(join(root, STAGED, 'root/var/cache/flybridge/flybridge.deb'), 'damage');
  await expect(onBoard(`/${STAGED}/stage.sh`, '--copy-only')).rejects.toThrow('damaged');
  expect(read(`${STAGED}/PROBLEM.txt`)).toContain('Run "flybridge card" again');
  expect(existsSync(join(root, 'var/lib/flybridge'))).toBe(false);

  await insert();
  await onBoard(`/${STAGED}/stage.sh`, '--copy-only');
  await onBoard('/var/cache/flybridge/tidy.sh');
  await run('cmp', [deb('arm64'), join(root, 'var/cache/flybridge/flybridge.deb')]);
  expect(printed).toContain(`https://rover.local:8080/#token=${read('var/lib/flybridge/token')}`);
  expect(statSync(join(root, 'var/lib/flybridge/token')).mode & 0o777).toBe(0o600);
  expect(await onBoard('-c', 'systemctl is-enabled flybridge-first-boot')).toBe('enabled\n');
  expect(read('boot/firmware/cmdline.txt').trim()).toBe(flashed['cmdline.txt']);
  expect(existsSync(join(root, STAGED))).toBe(false);
});
