/** Where a PC shows the boot partition of a Pi's card. */
import { existsSync, readdirSync } from 'node:fs';
import { posix, win32 } from 'node:path';
import { UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';

export interface Pc {
  platform: NodeJS.Platform;
  exists(path: string): boolean;
  /** The names in a folder, or none if it cannot be read. */
  list(folder: string): string[];
}

export const THIS_PC: Pc = {
  platform: process.platform,
  exists: existsSync,
  list(folder: string): string[] {
    try {
      return readdirSync(folder);
    } catch {
      return [];
    }
  },
};

function volumes({ platform, list }: Pc): string[] {
  if (platform === 'win32') return [...'DEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => `${letter}:\\`);
  const within = (folder: string): string[] => list(folder).map((name) => posix.join(folder, name));
  if (platform === 'darwin') return within('/Volumes');
  // A desktop mounts under the user's name. /mnt is for a mount by hand, and for WSL's drives.
  const byDesktop = ['/media', '/run/media'].flatMap(within);
  return [...byDesktop, ...byDesktop.flatMap(within), '/mnt', ...within('/mnt')];
}

export function findCard(pc: Pc = THIS_PC): string {
  const { join } = pc.platform === 'win32' ? win32 : posix;
  const found = volumes(pc).filter((top) =>
    ['config.txt', 'cmdline.txt'].every((name) => pc.exists(join(top, name))),
  );
  if (found.length > 1)
    throw new UsageError(printable(`There are ${found.length} cards: ${found.join(' and ')}. Name one.`));
  if (found[0] !== undefined) return found[0];
  const orangePi =
    pc.platform === 'linux'
      ? "For an Orange Pi, name the folder where the card's root is mounted, and use sudo."
      : "This computer cannot read an Orange Pi's card: start that board, and install the .deb on it.";
  throw new UsageError(
    `No Raspberry Pi card was found. Imager ejects it, so take it out and put it in again, or name its "bootfs" drive or folder.\n${orangePi}`,
  );
}

/** To Windows "E:" is that drive's current folder, and its shells turn "E:\" in quotes into E:". */
export function typedFolder(typed: string, { platform }: Pick<Pc, 'platform'> = THIS_PC): string {
  return platform === 'win32' ? typed.replace(/^([a-z]):?"?$/i, '$1:\\').replace(/"$/, '\\') : typed;
}
