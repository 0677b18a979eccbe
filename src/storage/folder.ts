import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { isRoot } from '../system/accounts.ts';

export const SERVICE_STATE_DIR = '/var/lib/flybridge';

/** Where tokens, the certificate, trims and recordings are kept. */
export function stateFolder(given: string | undefined): string {
  if (given !== undefined) return resolve(given);
  if (isRoot()) return SERVICE_STATE_DIR;
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local/state'), 'flybridge');
}

export function defaultRecording(stateDir: string): string {
  return join(stateDir, 'drives.jsonl.gz');
}
