/** The pilot's power limit, and the owner's ceiling over it. Both are a share of each motor's travel. */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';

/** Less power would drop an aircraft, so it always has all. */
export function allowedPower({ aircraft, maxPower = 1 }: Vehicle, wanted = 1): number {
  return aircraft ? 1 : Math.min(wanted, maxPower);
}

/** The channels, with each motor's end points where the ceiling puts them. The guard clamps to these. */
export function underCeiling({ channels, maxPower = 1 }: Vehicle): Channel[] {
  return channels.map((channel) => {
    if (!channel.throttle) return channel;
    const { minUs, centerUs, maxUs, esc } = channel;
    const reachUs = (spanUs: number): number => {
      const startUs = Math.min(spanUs, esc?.startUs ?? 0);
      return Math.ceil(startUs + (spanUs - startUs) * maxPower);
    };
    return {
      ...channel,
      minUs: centerUs - reachUs(centerUs - minUs),
      maxUs: centerUs + reachUs(maxUs - centerUs),
    };
  });
}
