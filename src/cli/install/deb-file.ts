/** Reads our .deb without dpkg or tar, which the PC that writes a card may not have. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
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
/** So is a tar header: the name in 100 bytes, and the size in octal in the 12 from byte 124. */
const TAR_BLOCK_BYTES = 512;
/** Packed or unpacked. Ours is about a quarter of this. */
const LARGEST_BYTES = 500e6;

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

/** It unpacks to the end, so gzip's checksum also shows up a download that was damaged or cut short. */
function unpack(archive: Buffer, name: string): Buffer {
  const packed = member(archive, name);
  try {
    return gunzipSync(packed, { maxOutputLength: LARGEST_BYTES });
  } catch {
    throw new Error(`its ${name} is damaged`);
  }
}

function extract(archive: Buffer, name: string, path: string): Buffer {
  const tar = unpack(archive, name);
  let at = 0;
  while (at < tar.length) {
    const header = tar.toString('latin1', at, at + TAR_BLOCK_BYTES);
    const size = Math.abs(Number.parseInt(header.slice(124, 136), 8));
    at += TAR_BLOCK_BYTES;
    if (header.startsWith(`${path}\0`)) return tar.subarray(at, at + size);
    at += Math.ceil(size / TAR_BLOCK_BYTES) * TAR_BLOCK_BYTES;
  }
  throw new Error(`it has no ${path}`);
}

function findDeb(architecture: string): string {
  const name = debFileName(packageVersion(), architecture);
  const found = ['.', 'release', packageRoot, join(packageRoot, 'release')]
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
    if (statSync(file).size > LARGEST_BYTES) throw new Error(`it is over ${LARGEST_BYTES / 1e6} MB`);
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
