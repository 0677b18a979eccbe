import { mkdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { decodeText } from '../config/decode.ts';
import { writeAtomically } from '../system/atomic-write.ts';
import { codeOf, Failure, messageOf } from '../system/errors.ts';
import { setAside } from '../system/set-aside.ts';

const FULL_OR_READ_ONLY = ['ENOSPC', 'EDQUOT', 'EROFS'];

/** The tokens and the certificate that an agent uses, by file name. One that is not `stored` has no other copy. */
export type Secrets = Record<string, { text: string; stored: boolean }>;

export interface SecretOptions {
  warn?: (text: string) => void;
  /**
   * What the last agent used, which is updated to what this one uses.
   * Without it nothing could hold a secret that cannot be stored, so that is a failure.
   */
  inUse?: Secrets;
}

export interface SecretKind {
  file: string;
  make(): string | Promise<string>;
  isWhole?(text: string): boolean;
}

/** The file's text, if it is there. A power cut can leave it empty or full of zeros, which both give ''. */
export async function readSecret(path: string): Promise<string | undefined> {
  try {
    const bytes = await readFile(path);
    const text = bytes.every((byte) => byte === 0) ? '' : decodeText(bytes);
    return text.trim() === '' ? '' : text;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new Failure(
      `Cannot read ${path}: ${messageOf(error)}. Run as its owner, or give another --state-dir.`,
    );
  }
}

async function write(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await writeAtomically(path, text, 0o600);
}

function cannotWrite(path: string, error: unknown): Failure {
  return new Failure(
    `Cannot write ${path}: ${messageOf(error)}. Give --state-dir a folder that this user can write to.`,
  );
}

export function storeSecret(path: string, text: string): Promise<void> {
  return write(path, text).catch((error: unknown) => {
    throw cannotWrite(path, error);
  });
}

/** The stored secret, made first if there is none or it is damaged. */
export async function ensureSecret(
  stateDir: string,
  { file, make, isWhole = () => true }: SecretKind,
  { warn, inUse }: SecretOptions,
): Promise<string> {
  const path = join(stateDir, file);
  const found = await readSecret(path);
  if (found && isWhole(found)) {
    if (inUse) inUse[file] = { text: found, stored: true };
    return found;
  }
  // Only one that was never stored carries on: deleting a token's file revokes the token.
  const last = inUse?.[file];
  const secret = { text: last && !last.stored ? last.text : await make(), stored: false };
  if (found !== undefined) warn?.(`${path} is ${found ? 'damaged' : 'empty'}. Making it anew.`);
  try {
    if (found) warn?.(`The damaged file is kept as ${setAside(path)}.`);
    await write(path, secret.text);
    secret.stored = true;
  } catch (error) {
    // A full or read-only card should not stop the vehicle from starting.
    if (!inUse || !FULL_OR_READ_ONLY.includes(codeOf(error) ?? '')) throw cannotWrite(path, error);
    warn?.(`Cannot write ${path}: ${messageOf(error)}. Using one that lasts until flybridge stops.`);
  }
  if (inUse) inUse[file] = secret;
  return secret.text;
}
