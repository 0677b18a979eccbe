/** From a channel's pin to a channel of a kernel PWM chip. Nothing here changes an output. */
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { driverShares } from '../../../config/driver-shares.ts';
import type { Config } from '../../../config/load.ts';
import { pulsedChannels } from '../../../config/pins.ts';
import type { Channel } from '../../../protocol/vehicle.ts';
import { detectBoard, listSystemFolder, systemPath } from '../../../system/board.ts';
import { Failure } from '../../../system/errors.ts';
import { ownChips, type PwmPin, type PwmTable, pwmTable, sameChannel } from './boards.ts';
import { overlayCure, thisBoot } from './cures.ts';
import { piOverlays, wantedPins } from './overlays.ts';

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
  const root = '/sys/class/pwm';
  return listSystemFolder(root)
    .map((name) => systemPath(join(root, name)))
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

/** True from the kernel's start, while a chip comes only once its module has loaded. */
function inDeviceTree(device: string): boolean {
  return existsSync(systemPath(`/sys/bus/platform/devices/${device}`));
}

/** Its own chip if an overlay has given it one, or else its hardware channel. */
function rowOf(table: PwmTable, pin: number): PwmPin | undefined {
  const isOn = (name: string): boolean =>
    inDeviceTree(name) || listChips().some(({ device }) => device === name);
  return (
    ownChips(table, pin).find(({ devices }) => devices.some(isOn)) ??
    table.pins.find((each) => each.pin === pin)
  );
}

/** Whether each channel has PWM on this Pi, or would have after a change to config.txt. */
export function canPulseAll(table: PwmTable, { vehicle }: Pick<Config, 'vehicle'>): boolean {
  const { without } = piOverlays(table, wantedPins(vehicle, pulsedChannels(vehicle.channels)), thisBoot());
  return without.every((pin) => rowOf(table, pin));
}

/** The channels whose pins are looked up in the board's table, if kernel PWM comes to drive them. */
export function tableChannels(config: Config): Channel[] {
  return driverShares(config)
    .filter(({ output }) => ['auto', 'pwm'].includes(output.driver) && output.device === undefined)
    .flatMap(({ vehicle }) => pulsedChannels(vehicle.channels))
    .filter(({ pin }) => !(String(pin) in config.output.pwm_pins));
}

/** Names every line that the config lacks, so that one reboot is enough. */
function anyPinCure(table: PwmTable, pin: number, config: Config): string {
  if (ownChips(table, pin).length === 0) return '';
  const boot = thisBoot();
  const { overlays, without } = piOverlays(table, wantedPins(config.vehicle, tableChannels(config)), boot);
  if (without.includes(pin))
    return 'A current kernel can pulse it: run "sudo apt update && sudo apt full-upgrade". ';
  const present = boot.text('config.txt')?.split(/\s+/) ?? [];
  const lacking = overlays.filter(
    (overlay) => overlay.endsWith(`gpio=${pin}`) || !present.includes(`dtoverlay=${overlay}`),
  );
  return `The kernel can pulse it. ${overlayCure(...lacking)} `;
}

function lineOf({ name, pin, motor }: Channel, config: Config): PwmLine {
  const { output } = config;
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
  const found = rowOf(table, pin as number);
  if (found) return { name, ...found };
  const cure = anyPinCure(table, pin as number, config);
  throw new Failure(
    `${name}: ${table.numbering} ${pin} of ${board.model} has no hardware PWM. ${cure}` +
      `${cure ? 'Or set' : 'Set'} ${motor ? 'that motor pin' : 'pin'} under [channels.${name}] to one of ${table.pins.map((each) => each.pin).join(', ')}, or use a PCA9685.`,
  );
}

/** One line for each servo and for each pulsed pin of a motor, in order. */
export function planLines(config: Config): PwmLine[] {
  const lines = pulsedChannels(config.vehicle.channels).map((channel) => lineOf(channel, config));
  for (const line of lines) {
    const first = lines.find((other) => sameChannel(line, other));
    if (first && first !== line) {
      throw new Failure(
        `${first.name} (pin ${first.pin}) and ${line.name} (pin ${line.pin}) are the same PWM channel. Move one to another pin.`,
      );
    }
  }
  return lines;
}

/** An H618's channel has a node of its own. Any one overlay brings up the chip with all of its channels. */
export function padNode({ pad, channel }: PwmLine): string | undefined {
  const node = systemPath(`/proc/device-tree/soc/pwm${channel}@0300a000`);
  return pad && existsSync(node) ? node : undefined;
}

/** Chip numbers change from one kernel to the next, so the chip is found by its device. */
export function chipOf(line: PwmLine): PwmChip {
  const chip = listChips().find(({ device }) => line.devices.includes(device));
  const node = padNode(line);
  if (chip && line.channel < chip.channels && (!node || existsSync(join(node, 'pinctrl-0')))) return chip;
  const idle = !chip && line.devices.find(inDeviceTree);
  if (idle) {
    throw new Failure(
      `The kernel has not started ${idle}. Another device, such as a UART, may have pin ${line.pin}: "sudo dmesg | grep pwm" names it.`,
    );
  }
  if (line.overlay)
    throw new Failure(`The PWM of pin ${line.pin} is not switched on. ${overlayCure(line.overlay)}`);
  throw new Failure(
    `There is no channel ${line.channel} of a PWM chip "${line.devices[0]}". Correct the pin or the device. ${describeChips()}`,
  );
}
