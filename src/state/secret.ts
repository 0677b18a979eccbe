import { mkdir, readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { decodeText } from '../config/decode.ts';
import { writeAtomically } from '../system/atomic-write.ts';
import { codeOf, Failure, messageOf } from '../system/errors.ts';

/** Told why a new secret could not be stored. Without one, that is a failure. */
export type OnUnsaved = (why: string) => void;

export async function storeSecret(path: string, text: string, onUnsaved?: OnUnsaved): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeAtomically(path, text, 0o600);
  } catch (error) {
    const why = `Cannot write ${path}: ${messageOf(error)}.`;
    // A full or read-only card should not ground the vehicle.
    if (onUnsaved && ['ENOSPC', 'EDQUOT', 'EROFS'].includes(codeOf(error) ?? '')) onUnsaved(why);
    else throw new Failure(`${why} Give --state-dir a folder that this user can write to.`);
  }
}

/** The stored secret, made first if there is none. */
export async function ensureSecret(
  path: string,
  make: () => string | Promise<string>,
  onUnsaved?: OnUnsaved,
): Promise<string> {
  try {
    return decodeText(await readFile(path));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') {
      throw new Failure(
        `Cannot read ${path}: ${messageOf(error)}. Run as its owner, or give another --state-dir.`,
      );
    }
  }
  const text = await make();
  await storeSecret(path, text, onUnsaved);
  return text;
}
