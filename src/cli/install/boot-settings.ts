/** What a card's boot files need before the configured outputs can work. */
import type { Config } from '../../config/load.ts';
import type { PwmTable } from '../../guard/outputs/pwm/boards.ts';
import type { Channel } from '../../protocol/vehicle.ts';
import type { Mounted } from './mounted.ts';
import { type Step, write } from './steps.ts';

export interface BootPlan {
  steps: Step[];
  warnings: string[];
}

/** The channels whose pins are looked up in the board's table, if kernel PWM comes to drive them. */
export function tableChannels({ output, vehicle }: Config): Channel[] {
  if (!['auto', 'pwm'].includes(output.driver) || output.device !== undefined) return [];
  return vehicle.channels.filter(({ pin }) => !(String(pin) in output.pwm_pins));
}

/** The overlays for these channels, and the pins among them that have no hardware PWM. */
export function overlaysFor(
  table: PwmTable | undefined,
  channels: readonly Channel[],
): { overlays: string[]; without: Channel['pin'][] } {
  const overlayOf = ({ pin }: Channel): string | undefined =>
    table?.pins.find((each) => each.pin === pin)?.overlay;
  return {
    overlays: [...new Set(channels.flatMap((channel) => overlayOf(channel) ?? []))],
    without: channels.filter((channel) => !overlayOf(channel)).map(({ pin }) => pin),
  };
}

/** A step that rewrites a file, or none if that would change nothing. */
export function edit(on: Mounted, name: string, change: (text: string) => string): Step[] {
  const text = on.text(name);
  if (text === undefined) return [];
  const changed = change(text);
  return changed === text ? [] : [write(on.path(name), changed)];
}
