/** What to change in this board's boot settings, so that a pin gets its PWM. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { bootFile, detectBoard, environmentFile, readSystemFile, systemPath } from '../../../system/board.ts';
import { packageRoot } from '../../../system/package.ts';
import { PI5_OVERLAY, pwmTable } from './boards.ts';
import { type BootFiles, environmentEntry } from './overlays.ts';

export function thisBoot(): BootFiles {
  const onPi = detectBoard().kind !== 'other';
  const path = (name: string): string => (onPi ? bootFile(name) : join('/boot', name));
  return { has: (name) => existsSync(systemPath(path(name))), text: (name) => readSystemFile(path(name)) };
}

function environmentCure(overlay: string): string {
  const boot = thisBoot();
  const row = pwmTable(detectBoard())?.pins.find((each) => each.overlay === overlay);
  const entry = row && boot.has('dtb') ? environmentEntry(row, boot) : overlay;
  return entry
    ? `Add ${entry} to the "overlays=" line of ${environmentFile()}, and reboot.`
    : `This image has no overlay for it, such as ${overlay}. Flash a current image, or use a PCA9685.`;
}

export function overlayCure(...overlays: string[]): string {
  if (detectBoard().kind === 'other') return overlays.map(environmentCure).join(' ');
  const lines = overlays.map((overlay) => `"dtoverlay=${overlay}"`).join(', ');
  const add = `add the line${overlays.length > 1 ? 's' : ''} ${lines} to ${bootFile('config.txt')}, and reboot.`;
  const installed = bootFile(`overlays/${PI5_OVERLAY}.dtbo`);
  if (!overlays.includes(PI5_OVERLAY) || existsSync(systemPath(installed))) return `To switch it on, ${add}`;
  const shipped = `/usr/share/flybridge/overlays/${PI5_OVERLAY}.dtbo`;
  const install = existsSync(systemPath(shipped))
    ? `sudo cp ${shipped} ${installed}`
    : `sudo dtc -@ -o ${installed} ${join(packageRoot, `systemd/overlays/${PI5_OVERLAY}.dts`)}`;
  return `Run "${install}", ${add}`;
}
