/** Reads our .deb without dpkg, which the PC that writes a card may not have. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UsageError } from '../../system/errors.ts';
import { packageRoot, packageVersion } from '../../system/package.ts';
import { controlField } from './control-file.ts';
import { debFileName, PI5_OVERLAY_FILE, SHARE_DIR } from './layout.ts';

export interface Deb {
  bytes: Buffer;
  pi5Overlay: Buffer;
}

const AR_MAGIC = '!<arch>\n';
/** An ar header is text: the name in 16 bytes, and the size in the 10 from byte 48. */
const AR_HEADER_BYTES = 60;

function member(archive: Buffer, name: string): Buffer {
  let at = AR_MAGIC.length;
  while (archive.toString('latin1', 0, AR_MAGIC.length) === AR_MAGIC && at < archive.length) {
    const header = archive.toString('latin1', at, at + AR_HEADER_BYTES);
    const size = Math.abs(Number(header.slice(48, 58)));
    at += AR_HEADER_BYTES;
    if (header.startsWith(name)) return archive.subarray(at, at + size);
    at += size + (size % 2);
  }
  throw new Error(`it has no ${name}`);
}

/** tar reads to the end, so gzip's checksum also shows up a download that was damaged or cut short. */
function extract(archive: Buffer, name: string, path: string): Buffer {
  const { error, status, stdout } = spawnSync('tar', ['-xzOf', '-', path], { input: member(archive, name) });
  if (status !== 0) throw new Error(status === null ? messageOf(error) : `its ${name} is damaged`);
  return stdout;
}

function findDeb(architecture: string): string {
  const name = debFileName(packageVersion(), architecture);
  const found = ['.', 'release', join(packageRoot, 'release')]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
  if (found) return found;
  throw new UsageError(
    `${name} is not in this folder. Name it with --deb, or make it with "npm run package".`,
  );
}

export function readDeb(given: string | undefined, architecture: string): Deb {
  const file = given ?? findDeb(architecture);
  try {
    const bytes = readFileSync(file);
    const control = extract(bytes, 'control.tar.gz', './control').toString();
    const [name, builtFor] = ['Package', 'Architecture'].map((field) => controlField(control, field));
    if (name !== 'flybridge' || builtFor !== architecture) throw new Error(`it is ${name} for ${builtFor}`);
    return { bytes, pi5Overlay: extract(bytes, 'data.tar.gz', `.${SHARE_DIR}/${PI5_OVERLAY_FILE}`) };
  } catch (error) {
    throw new UsageError(
      `${file} cannot be used: ${messageOf(error)}. This card needs a whole copy of flybridge's ${architecture} package.`,
    );
  }
}
