import { randomInt } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Role } from '../protocol/messages.ts';
import { codeOf, Failure, UsageError } from '../system/errors.ts';
import { ensureSecret, type SecretOptions, storeSecret } from './secret.ts';
import { TOKEN_FILES } from './token-files.ts';

export type Tokens = Record<Role, string>;

/** No punctuation, which chat apps cut from a link's end or take for markup. */
const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const LENGTH = 24;

export function newToken(): string {
  return `${Array.from({ length: LENGTH }, () => ALPHABET[randomInt(ALPHABET.length)]).join('')}\n`;
}

function checked(text: string, source: string, cure: string): string {
  const token = text.trim();
  if (/^[!-~]{1,512}$/.test(token)) return token;
  throw new UsageError(
    `${source} is not a token: it must be 1 to 512 ASCII characters with no spaces. ${cure}`,
  );
}

/** The two tokens in the state folder, made if they are not there. `pilot` overrides the stored one. */
export async function ensureTokens(
  stateDir: string,
  { pilot, ...options }: SecretOptions & { pilot?: string | undefined } = {},
): Promise<Tokens> {
  const stored = async (role: Role): Promise<string> => {
    const file = TOKEN_FILES[role];
    const text = await ensureSecret(stateDir, { file, make: newToken }, options);
    return checked(text, join(stateDir, file), 'Run "flybridge link --rotate".');
  };
  return {
    pilot:
      pilot === undefined ? await stored('pilot') : checked(pilot, 'FLYBRIDGE_TOKEN', 'Set it or unset it.'),
    watch: await stored('watch'),
  };
}

export async function rotateTokens(stateDir: string): Promise<void> {
  for (const file of Object.values(TOKEN_FILES)) await storeSecret(join(stateDir, file), newToken());
}

/** Tokens made in the wrong folder would give a link that looks right and opens nothing. */
export function requireTokens(stateDir: string): void {
  try {
    if (Object.values(TOKEN_FILES).some((file) => statSync(join(stateDir, file), { throwIfNoEntry: false })))
      return;
  } catch (error) {
    throw new Failure(
      `Cannot read the token in ${stateDir} (${codeOf(error)}). Run this as that folder's owner: for the service, with sudo.`,
    );
  }
  throw new Failure(
    `There is no token in ${stateDir}. For the service use sudo; otherwise start flybridge first, or give --state-dir.`,
  );
}
