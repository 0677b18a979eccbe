import { messageOf, UsageError } from '../../system/errors.ts';
import type { Log } from '../../system/log.ts';
import { setAside } from '../../system/set-aside.ts';
import { inspect } from './inspect.ts';

/**
 * Clears a recording's two names of damaged files, and says whether recording may go ahead.
 * Under our `own` name, whatever is there was once a recording. Under a name that the user chose it may be
 * their other file, which appending or rotating would spoil.
 */
export function makeWay(path: string, own: boolean, log: Log): boolean {
  const files = [path, `${path}.1`].map((file) => ({ file, found: inspect(file) }));
  const cure = 'Move it away, or give --record another file.';
  for (const { file, found } of own ? [] : files) {
    if (found === 'foreign') throw new UsageError(`${file} exists and is not a recording. ${cure}`);
    if (found === 'unknown') {
      log.warn(`Not recording: ${file} cannot be read as a recording, and is left as it is. ${cure}`);
      return false;
    }
  }
  for (const { file } of files.filter(({ found }) => found !== 'usable')) {
    try {
      log.warn(`${file} is damaged. It is kept as ${setAside(file)}.`);
    } catch (error) {
      log.warn(`Not recording: ${file} is damaged and cannot be set aside: ${messageOf(error)}`);
      return false;
    }
  }
  return true;
}
