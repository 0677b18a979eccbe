/** Puts the payload straight on a card's root, and enables the unit that installs it. */
import { mkdir, rm, symlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { SERVICE_STATE_DIR } from '../../storage/folder.ts';
import { FIRST_BOOT_UNIT } from './layout.ts';
import type { Mounted } from './mounted.ts';
import type { RootFile } from './payload.ts';
import { type Step, write } from './steps.ts';

function secretsStep(root: Mounted, secrets: readonly RootFile[]): Step {
  const stateDir = root.path(SERVICE_STATE_DIR);
  const writes = secrets.map(({ path, content, mode }) => write(root.path(path), content, mode));
  return {
    what: `make new tokens and a certificate in ${stateDir}`,
    async run(): Promise<void> {
      await mkdir(dirname(stateDir), { recursive: true });
      await mkdir(stateDir, { recursive: true, mode: 0o700 });
      for (const { run } of writes) await run();
    },
  };
}

function enableStep(wantsDir: string): Step {
  const link = join(wantsDir, FIRST_BOOT_UNIT);
  return {
    what: `link ${link}`,
    async run(): Promise<void> {
      await mkdir(wantsDir, { recursive: true });
      await rm(link, { force: true });
      await symlink(`../${FIRST_BOOT_UNIT}`, link);
    },
  };
}

export function toRoot(root: Mounted, files: readonly RootFile[]): Step[] {
  return [
    secretsStep(
      root,
      files.filter(({ mode }) => mode),
    ),
    ...files.filter(({ mode }) => !mode).map(({ path, content }) => write(root.path(path), content)),
    // After the files, so that a card pulled out early starts nothing that is half there.
    enableStep(root.path('etc/systemd/system/multi-user.target.wants')),
  ];
}
