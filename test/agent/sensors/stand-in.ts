/** A 1-Wire bus of plain files. Give `env` to the program. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc8 } from '../../../src/system/w1/ids.ts';
import { scratchDir } from '../../support/cleanup.ts';

function w1Slave(celsius: number) {
  const sixteenths = Math.round(celsius * 16);
  const pad = Buffer.from([0, 0, 0x4b, 0x46, 0x7f, 0xff, 0x10 - (sixteenths & 15), 0x10, 0]);
  pad.writeInt16LE(sixteenths);
  pad[8] = crc8(pad.subarray(0, 8));
  return w1SlaveOf(pad);
}

function w1SlaveOf(pad: Buffer) {
  const sixteenths = pad.readInt16LE(0);
  const hex = pad.toString('hex').replace(/../g, '$& ');
  return `${hex}: crc=${hex.slice(-3)}YES\n${hex}t=${Math.trunc(sixteenths * 62.5)}\n`;
}

export function standInBus() {
  const root = scratchDir();
  const devices = join(root, 'sys/bus/w1/devices');
  const folderOf = (id: string, master = 1) => join(devices, `w1_bus_master${master}`, id);

  function replace(id: string, master: number, make: (path: string) => void) {
    const folder = folderOf(id, master);
    const isNew = mkdirSync(folder, { recursive: true });
    make(join(folder, 'next'));
    renameSync(join(folder, 'next'), join(folder, 'w1_slave'));
    if (isNew) symlinkSync(folder, join(devices, id));
  }

  return {
    root,
    env: { FLYBRIDGE_SYSROOT: root },
    /** Plugs the sensor in if it is new. null is the empty read of one that does not answer. */
    set: (id: string, celsius: number | null) =>
      replace(id, 1, (path) => writeFileSync(path, celsius === null ? '' : w1Slave(celsius))),
    setBytes: (id: string, hex: string) =>
      replace(id, 1, (path) => writeFileSync(path, w1SlaveOf(Buffer.from(hex, 'hex')))),
    /** Its reads block for ever. */
    hang: (id: string, master: number) => replace(id, master, (path) => execFileSync('mkfifo', [path])),
    remove(id: string) {
      rmSync(join(devices, id));
      rmSync(folderOf(id), { recursive: true });
    },
  };
}
