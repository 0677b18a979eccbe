import { STICKS, VALID_US } from '../../../config/flight-channels.ts';
import { clamp } from '../../../control/limits.ts';
import type { Channel } from '../../../protocol/vehicle.ts';

export const LOW_US = 1000;
/** The sticks by name, then every other channel as AUX 1, 2, … in config order. */
export function inFlightOrder(channels: readonly Channel[], widthsUs: readonly number[]): number[] {
  const sticks = STICKS.map(
    (stick) =>
      widthsUs[channels.findIndex(({ name }) => name === stick)] ?? (stick === 'throttle' ? LOW_US : 1500),
  );
  const aux = widthsUs.filter((_, i) => !STICKS.includes(channels[i]?.name ?? ''));
  return [...sticks, ...aux].map((widthUs) => clamp(widthUs, ...VALID_US));
}
