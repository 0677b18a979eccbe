import { watchFile } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { messageOf } from '../system/errors.ts';
import type { Log } from '../system/log.ts';

/** Polled, since a renewal may replace a file, a link to it or its whole folder. */
const POLL_MS = 1000;
/** A renewal writes two files. */
const SETTLE_MS = 1200;
const MAX_BYTES = 128 * 1024;

async function readPem(path: string): Promise<string> {
  const found = await stat(path);
  if (!found.isFile() || found.size > MAX_BYTES)
    throw new Error(`${path} is not a file of up to ${MAX_BYTES} bytes`);
  return readFile(path, 'utf8');
}

/** Reads the owner's certificate and key again whenever either changes. */
export function watchCertificate(
  paths: [cert: string, key: string],
  log: Log,
  onRenewed: (cert: string, key: string) => void,
): void {
  let settling: NodeJS.Timeout | undefined;
  const read = (): Promise<void> =>
    Promise.all(paths.map(readPem)).then(
      ([cert = '', key = '']) => onRenewed(cert, key),
      (error: unknown) =>
        log.warn(
          `server.cert and server.key have changed but cannot be read, so the old ones stay: ${messageOf(error)}`,
        ),
    );
  for (const path of paths) {
    watchFile(path, { interval: POLL_MS, persistent: false }, () => {
      clearTimeout(settling);
      settling = setTimeout(read, SETTLE_MS);
    });
  }
}
