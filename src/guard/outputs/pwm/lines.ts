/** From a channel's pin to a channel of a kernel PWM chip. Nothing here changes an output. */
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Config } from '../../../config/load.ts';
import type { Channel } from '../../../protocol/vehicle.ts';
import { bootFile, detectBoard, environmentFile, systemPath } from '../../../system/board.ts';
import { Failure } from '../../../system/errors.ts';
import { packageRoot } from '../../../system/package.ts';
import { PI5_OVERLAY, type PwmPin, pwmTable } from './boards.ts';

export interface PwmLine extends Omit<PwmPin, 'overlay'> {
  name: string;
  /** Only for a pin from the board's table. */
  overlay?: string;
}

export interface PwmChip {
  folder: string;
  device: string;
  channels: number;
}

function listChips(): PwmChip[] {
  const root = systemPath('/sys/class/pwm');
  return (existsSync(root) ? readdirSync(root) : [])
    .map((name) => join(root, name))
    .filter((folder) => existsSync(join(folder, 'device')))
    .map((folder) => ({
      folder,
      device: basename(realpathSync(join(folder, 'device'))),
      channels: Number(readFileSync(join(folder, 'npwm'), 'utf8')),
    }));
}

export function describeChips(): string {
  const chips = listChips().map(({ device, channels }) => `"${device}" (channels 0 to ${channels - 1})`);
  return `PWM chips here: ${chips.join(', ') || 'none'}.`;
}

function lineOf({ name, pin }: Channel, output: Config['output']): PwmLine {
  const own =
    output.pwm_pins[String(pin)] ?? (output.device && { device: output.device, channel: pin as number });
  if (own) return { name, pin: pin as number, devices: [own.device], channel: own.channel };
  const board = detectBoard();
  const table = pwmTable(board);
  if (!table) {
    throw new Failure(
      `There is no table of PWM pins for ${board.model}. Name a chip in output.device, and give its channel numbers as pins. ${describeChips()}`,
    );
  }
  const found = table.pins.find((each) => each.pin === pin);
  if (found) return { name, ...found };
  throw new Failure(
    `${name}: ${table.numbering} ${pin} of ${board.model} has no hardware PWM. ` +
      `Set pin under [channels.${name}] to one of ${table.pins.map((each) => each.pin).join(', ')}, or use a PCA9685.`,
  );
}

/** One line for each channel, in order. */
export function planLines({ vehicle, output }: Config): PwmLine[] {
  const lines = vehicle.channels.map((channel) => lineOf(channel, output));
  for (const line of lines) {
    const first = lines.find(
      ({ devices, channel }) =>
        channel === line.channel && devices.some((each) => line.devices.includes(each)),
    );
    if (first && first !== line) {
      throw new Failure(
        `${first.name} (pin ${first.pin}) and ${line.name} (pin ${line.pin}) are the same PWM channel. Move one to another pin.`,
      );
    }
  }
  return lines;
}

/** Chip numbers change from one kernel to the next, so the chip is found by its device. */
export function chipOf(line: PwmLine): PwmChip {
  const chip = listChips().find(({ device }) => line.devices.includes(device));
  if (chip && line.channel < chip.channels) return chip;
  if (line.overlay)
    throw new Failure(`The PWM of pin ${line.pin} is not switched on. ${overlayCure(line.overlay)}`);
  throw new Failure(
    `There is no channel ${line.channel} of a PWM chip "${line.devices[0]}". Correct the pin or the device. ${describeChips()}`,
  );
}

export function overlayCure(overlay: string): string {
  if (detectBoard().kind === 'other')
    return `Add ${overlay} to the "overlays=" line of ${environmentFile()}, and reboot.`;
  const add = `add the line "dtoverlay=${overlay}" to ${bootFile('config.txt')}, and reboot.`;
  const installed = bootFile(`overlays/${overlay}.dtbo`);
  if (overlay !== PI5_OVERLAY || existsSync(systemPath(installed))) return `To switch it on, ${add}`;
  const shipped = `/usr/share/flybridge/overlays/${overlay}.dtbo`;
  const install = existsSync(systemPath(shipped))
    ? `sudo cp ${shipped} ${installed}`
    : `sudo dtc -@ -o ${installed} ${join(packageRoot, `systemd/overlays/${overlay}.dts`)}`;
  return `Run "${install}", ${add}`;
}
