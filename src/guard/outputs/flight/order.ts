import { clamp } from '../../../control/limits.ts';
import type { Channel } from '../../../protocol/vehicle.ts';

/** A flight controller's default channel map, AETR. */
export const STICKS: readonly string[] = ['roll', 'pitch', 'throttle', 'yaw'];
export const MAX_AUX = 12;
export const LOW_US = 1000;
/** Betaflight takes anything outside these for a broken link. */
export const VALID_US = [885, 2115] as const;

/** The sticks by name, then every other channel as AUX 1, 2, … in config order. */
export function inFlightOrder(channels: readonly Channel[], widthsUs: readonly number[]): number[] {
  const sticks = STICKS.map(
    (stick) =>
      widthsUs[channels.findIndex(({ name }) => name === stick)] ?? (stick === 'throttle' ? LOW_US : 1500),
  );
  const aux = widthsUs.filter((_, i) => !STICKS.includes(channels[i]?.name ?? ''));
  return [...sticks, ...aux].map((widthUs) => clamp(widthUs, ...VALID_US));
}
