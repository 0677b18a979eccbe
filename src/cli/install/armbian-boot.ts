/** armbianEnv.txt, and its counterpart in Orange Pi's own images. Such a card is made for one board. */
import type { Config } from '../../config/load.ts';
import { type PwmTable, pwmTable } from '../../guard/outputs/pwm/boards.ts';
import { UsageError } from '../../system/errors.ts';
import { type BootPlan, edit, overlaysFor, tableChannels } from './boot-settings.ts';
import type { CardSystem } from './card-system.ts';
import type { Mounted } from './mounted.ts';

export function boardTable({ root }: CardSystem): PwmTable | undefined {
  const release = root.text('etc/armbian-release') ?? root.text('etc/orangepi-release');
  return pwmTable({ kind: 'other', model: release?.match(/^BOARD="?([\w-]+)/m)?.[1] ?? '' });
}

/** TOML that moves a preset's channels from a Pi's pins to this board's. */
export function movedPins({ pins, numbering }: PwmTable, { vehicle }: Config): string {
  const apart = pins.filter(
    (pin) =>
      pin === pins.find(({ devices, channel }) => devices[0] === pin.devices[0] && channel === pin.channel),
  );
  if (apart.length < vehicle.channels.length) {
    throw new UsageError(
      `The preset "${vehicle.preset}" has ${vehicle.channels.length} channels, and this board ${apart.length} PWM outputs. Give a --config for a PCA9685 or a flight controller.`,
    );
  }
  return vehicle.channels
    .map(({ name }, i) => `\n[channels.${name}]\npin = ${apart[i]?.pin} # ${numbering}\n`)
    .join('');
}

function withOverlays(text: string, overlays: readonly string[]): string {
  // Of two such lines the boot script takes the last.
  const line = [...text.matchAll(/^overlays=(.*)/gm)].at(-1);
  const names = new Set([...(line?.[1]?.match(/\S+/g) ?? []), ...overlays]);
  const wanted = `overlays=${[...names].join(' ')}`;
  return line
    ? text.slice(0, line.index) + wanted + text.slice(line.index + line[0].length)
    : `${text.trimEnd()}\n${wanted}\n`;
}

export function planArmbianBoot(table: PwmTable, boot: Mounted, config: Config): BootPlan {
  const { overlays, without } = overlaysFor(table, tableChannels(config));
  if (without.length > 0) {
    throw new UsageError(
      `${config.source}: ${table.numbering} ${without.join(', ')} of this board has no hardware PWM. Allowed: ${table.pins.map(({ pin }) => pin).join(', ')}.`,
    );
  }
  if (overlays.length === 0) {
    const warnings = [
      'No boot setting was changed. If the output device needs an overlay, add it to the "overlays=" line.',
    ];
    return { steps: [], warnings };
  }
  const file = boot.has('armbianEnv.txt') ? 'armbianEnv.txt' : 'orangepiEnv.txt';
  const prefix = boot.text(file)?.match(/^overlay_prefix=([\w-]+)/m)?.[1];
  const present = (name: string): boolean =>
    ['allwinner', 'rockchip'].some((vendor) => boot.has(`dtb/${vendor}/overlay/${prefix}-${name}.dtbo`));
  return {
    steps: edit(boot, file, (text) => withOverlays(text, overlays)),
    warnings: overlays
      .filter((name) => !present(name))
      .map(
        (name) =>
          `This image has no overlay ${prefix}-${name}.dtbo, so that pin may have no PWM. Try another image.`,
      ),
  };
}
