/** What the kernel knows of the board's supply, heat and Wi-Fi. Any user may read it. */
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { listSystemFolder, readSystemFile, systemPath } from './board.ts';

const WIRELESS = '/proc/net/wireless';

/** The files that this board has. */
export interface HealthFiles {
  alarm: string | undefined;
  heat: string | undefined;
  wifi: string | undefined;
}

/** What cannot be read is left out. */
export interface Health {
  undervoltage?: boolean;
  soc_celsius?: number;
  wifi_dbm?: number;
}

/** These devices are numbered in the order in which they appear, so each is found by its name. */
function fileOf(folder: string, nameFile: string, wanted: RegExp, file: string): string | undefined {
  const devices = listSystemFolder(folder).sort();
  const device = devices.find((each) => wanted.test(readSystemFile(`${folder}/${each}/${nameFile}`) ?? ''));
  return device && `${folder}/${device}/${file}`;
}

export function findAlarm(): string | undefined {
  return fileOf('/sys/class/hwmon', 'name', /^rpi_volt$/m, 'in0_lcrit_alarm');
}

export function findHealthFiles(): HealthFiles {
  return {
    alarm: findAlarm(),
    heat: fileOf('/sys/class/thermal', 'type', /^(cpu|soc|package|x86_pkg)/, 'temp'),
    wifi: existsSync(systemPath(WIRELESS)) ? WIRELESS : undefined,
  };
}

async function numbersIn(path: string | undefined, pattern: RegExp): Promise<number[]> {
  const text = path ? await readFile(systemPath(path), 'utf8').catch(() => '') : '';
  return [...text.matchAll(pattern)].map((match) => Number(match[1]));
}

/** It never blocks: the signal is asked of the Wi-Fi chip's firmware. One file at a time takes one thread at most. */
export async function readHealth({ alarm, heat, wifi }: HealthFiles): Promise<Health> {
  const [low] = await numbersIn(alarm, /^([01])$/gm);
  const [millidegrees] = await numbersIn(heat, /^(-?\d{1,6})$/gm);
  // An interface with no link has a level of 0 or -256.
  const levels = (await numbersIn(wifi, /^ *\S+: +\w+ +\S+ +(-\d+)/gm)).filter((dbm) => dbm > -120);
  return {
    ...(low !== undefined && { undervoltage: low === 1 }),
    ...(millidegrees !== undefined && { soc_celsius: Math.round(millidegrees / 1000) }),
    ...(levels.length > 0 && { wifi_dbm: Math.max(...levels) }),
  };
}
