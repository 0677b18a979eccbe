import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A path under /proc, /sys or /run. Tests set FLYBRIDGE_SYSROOT to stand in for a board. */
export function systemPath(path: string): string {
  return join(process.env.FLYBRIDGE_SYSROOT ?? '/', path);
}

/** Empty where this board has no such folder. */
export function listSystemFolder(path: string): string[] {
  const folder = systemPath(path);
  return existsSync(folder) ? readdirSync(folder) : [];
}

export function readSystemFile(path: string): string | undefined {
  try {
    return readFileSync(systemPath(path), 'utf8');
  } catch {
    return undefined;
  }
}

/** Where a Pi keeps a file of its boot partition, which moved in Bookworm. */
export function bootFile(name: string): string {
  const old =
    existsSync(systemPath('/boot/config.txt')) && !existsSync(systemPath('/boot/firmware/config.txt'));
  return join(old ? '/boot' : '/boot/firmware', name);
}

/** Where Armbian, or Orange Pi's own images, list their overlays. */
export function environmentFile(): string {
  return existsSync(systemPath('/boot/orangepiEnv.txt')) ? '/boot/orangepiEnv.txt' : '/boot/armbianEnv.txt';
}

export interface Board {
  model: string;
  kind: 'pi' | 'pi5' | 'other';
}

export function detectBoard(): Board {
  const model =
    readSystemFile('/proc/device-tree/model')?.replaceAll('\0', '').trim() ??
    'a computer with no device tree';
  if (/^Raspberry Pi (Compute Module )?5/.test(model)) return { model, kind: 'pi5' };
  return { model, kind: model.startsWith('Raspberry Pi') ? 'pi' : 'other' };
}
