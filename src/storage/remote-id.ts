/** Names the vehicle's topics on a broker. Keeping it when the tokens change lets an old link be told that it is old. */
import { REMOTE_ID } from '../protocol/remote/link.ts';
import { ensureSecret, type SecretOptions } from './secret.ts';
import { newToken } from './tokens.ts';

export const REMOTE_ID_FILE = 'remote-id';

export function newRemoteId(): string {
  return `${newToken().slice(0, 16)}\n`;
}

export async function ensureRemoteId(stateDir: string, options: SecretOptions): Promise<string> {
  const isWhole = (text: string): boolean => REMOTE_ID.test(text.trim());
  return (await ensureSecret(stateDir, { file: REMOTE_ID_FILE, make: newRemoteId, isWhole }, options)).trim();
}
