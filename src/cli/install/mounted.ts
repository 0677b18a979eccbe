import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { decodeText } from '../../config/decode.ts';
import { codeOf, Failure, messageOf, UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';

/** A partition of another system, mounted on this one. */
export class Mounted {
  readonly top: string;

  constructor(folder: string) {
    if (folder === '' || !existsSync(folder))
      throw new UsageError(printable(`There is no folder "${folder}". Mount the card first.`));
    this.top = realpathSync(folder);
  }

  /** An absolute link on the card would lead into this computer's own files, so it is refused. */
  path(inner: string): string {
    const path = join(this.top, inner);
    let existing = path;
    while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
    if (join(realpathSync(existing), sep).startsWith(join(this.top, sep))) return path;
    throw new UsageError(
      `${existing} is a link that leads off the card. Replace it with a real file or folder.`,
    );
  }

  has(inner: string): boolean {
    return existsSync(join(this.top, inner));
  }

  bytes(inner: string): Buffer | undefined {
    if (!this.has(inner)) return undefined;
    const path = this.path(inner);
    try {
      return readFileSync(path);
    } catch (error) {
      const cure = codeOf(error) === 'EACCES' ? 'Run this with sudo.' : 'Flash the card again.';
      throw new Failure(`Cannot read ${path}: ${messageOf(error)}. ${cure}`);
    }
  }

  /** However an editor saved it. */
  text(inner: string): string | undefined {
    const bytes = this.bytes(inner);
    return bytes && decodeText(bytes);
  }
}
