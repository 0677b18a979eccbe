/** The bus as sysfs shows it. */
import { closeSync, existsSync, readdirSync } from 'node:fs';
import { systemPath } from '../board.ts';
import { native } from '../netlink/native.ts';
import { type Listing, masterName, masterNumber, SLAVE_ID } from './ids.ts';

const DEVICES = '/sys/bus/w1/devices';
const LONGEST_ATTRIBUTE_BYTES = 256;

/** When plain files stand in for sysfs, the real kernel's bus is another one and must not be mixed in. */
export function isStandIn(): boolean {
  return process.env.FLYBRIDGE_SYSROOT !== undefined;
}

export function isWireLoaded(): boolean {
  return existsSync(systemPath(DEVICES));
}

function entries(folder: string): string[] {
  try {
    return readdirSync(systemPath(folder));
  } catch {
    // It went while we looked.
    return [];
  }
}

/** Folders only. They take none of the driver's locks, whereas a master's files can block for ever. */
export function listSysfs(): Listing {
  const names = isWireLoaded() ? entries(DEVICES) : [];
  const masters = new Set(names.flatMap((name) => masterNumber(name) ?? []));
  const slaves: Listing['slaves'] = new Map();
  for (const name of names) if (SLAVE_ID.test(name)) slaves.set(name, undefined);
  for (const master of masters) {
    for (const name of entries(`${DEVICES}/${masterName(master)}`))
      if (slaves.has(name)) slaves.set(name, master);
  }
  return { masters, slaves };
}

/** A slave's file, read on a thread of its own, since it blocks for a whole conversion. Empty if it fails. */
export function readAttribute(id: string, attribute: string): Promise<string> {
  const fd = native().readOnThread(systemPath(`${DEVICES}/${id}/${attribute}`));
  if (fd < 0) return Promise.resolve('');
  return new Promise((resolve) => {
    const poller = new (native().Poller)(fd, () => {
      const text = Buffer.alloc(LONGEST_ATTRIBUTE_BYTES);
      const length = native().receive(fd, text);
      poller.close();
      closeSync(fd);
      resolve(text.toString('latin1', 0, Math.max(0, length)));
    });
    poller.watch(true, false);
  });
}
