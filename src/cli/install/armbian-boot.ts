/** armbianEnv.txt, and its counterpart in Orange Pi's own images. Such a card is made for one board. */
import type { Config } from '../../config/load.ts';
import { type PwmPin, type PwmTable, pwmTable, sameChannel } from '../../guard/outputs/pwm/boards.ts';
import { tableChannels } from '../../guard/outputs/pwm/lines.ts';
import {
  environmentEntry,
  environmentName,
  separatePins,
  usablePins,
} from '../../guard/outputs/pwm/overlays.ts';
import { UsageError } from '../../system/errors.ts';
import { type BootPlan, edit } from './boot-settings.ts';
import type { CardSystem } from './card-system.ts';
import type { Mounted } from './mounted.ts';

const OTHER_OUTPUTS = 'give a --config for a PCA9685 or a flight controller';

export function boardTable({ root }: CardSystem): PwmTable | undefined {
  const release = root?.text('etc/armbian-release') ?? root?.text('etc/orangepi-release');
  return pwmTable({ kind: 'other', model: release?.match(/^BOARD="?([\w-]+)/m)?.[1] ?? '' });
}

function lacksOverlay({ pin, overlay }: PwmPin): UsageError {
  return new UsageError(
    `This image has no overlay for header pin ${pin}, such as ${overlay}. Flash a current image (for a Zero 2W or Zero 3, Armbian with kernel 6.18 or later), or ${OTHER_OUTPUTS}.`,
  );
}

/** TOML that moves a preset's channels from a Pi's pins to this board's. */
export function movedPins(table: PwmTable, boot: Mounted, { vehicle }: Config): string {
  const onBoard = separatePins(table.pins);
  if (onBoard.length < vehicle.channels.length) {
    throw new UsageError(
      `The preset "${vehicle.preset}" has ${vehicle.channels.length} channels, and this board ${onBoard.length} PWM outputs. Choose another preset, or ${OTHER_OUTPUTS}.`,
    );
  }
  const usable = separatePins(usablePins(table, boot));
  const lacking = onBoard.find((row) => !usable.includes(row));
  if (lacking && usable.length < vehicle.channels.length) throw lacksOverlay(lacking);
  return vehicle.channels
    .map(({ name }, i) => `\n[channels.${name}]\npin = ${usable[i]?.pin} # ${table.numbering}\n`)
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
  const usable = usablePins(table, boot);
  const refuse = (pin: unknown, why: string): UsageError => {
    const allowed = (usable.length > 0 ? usable : table.pins).map((row) => row.pin).join(', ');
    return new UsageError(
      `${config.source}: ${table.numbering} ${pin} of this board ${why}. Allowed: ${allowed}.`,
    );
  };
  const taken: PwmPin[] = [];
  const entries = tableChannels(config).map(({ pin }) => {
    const row = table.pins.find((each) => each.pin === pin);
    if (!row) throw refuse(pin, 'has no hardware PWM');
    const entry = environmentEntry(row, boot);
    if (!entry) throw lacksOverlay(row);
    if (!usable.includes(row)) throw refuse(pin, `is busy: this kernel gives its PWM to ${row.mainlineUser}`);
    const twin = taken.find((other) => sameChannel(row, other));
    if (twin) throw refuse(pin, `is the same PWM channel as pin ${twin.pin}`);
    taken.push(row);
    return entry;
  });
  if (entries.length > 0)
    return { steps: edit(boot, environmentName(boot), (text) => withOverlays(text, entries)), warnings: [] };
  const warnings = [
    'No boot setting was changed. If the output device needs an overlay, add it to the "overlays=" line.',
  ];
  return { steps: [], warnings };
}
