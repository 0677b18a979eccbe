/** Leaves the payload in a folder of a Pi's boot partition, with the script that moves it to the root. */
import { createHash } from 'node:crypto';
import { INSTALL_FOLDER } from './layout.ts';
import type { Mounted } from './mounted.ts';
import type { RootFile } from './payload.ts';
import { shippedText } from './shipped.ts';
import { type Step, write } from './steps.ts';

export function toBoot(boot: Mounted, files: readonly RootFile[], isNew: boolean): Step[] {
  const inFolder = (name: string): string => boot.path(`${INSTALL_FOLDER}/${name}`);
  const sums = files.map(
    ({ path, content }) => `${createHash('sha256').update(content).digest('hex')}  root${path}\n`,
  );
  return [
    // Tells a second run that the config beside it does not come from a board that has run.
    ...(isNew ? [write(inFolder('new-card'), '')] : []),
    ...files.map(({ path, content, mode }) => write(inFolder(`root${path}`), content, mode)),
    write(inFolder('files.sha256'), sums.join('')),
    write(inFolder('stage.sh'), shippedText('first-boot/stage.sh'), 0o755),
  ];
}
