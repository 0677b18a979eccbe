/** The final limits on a width. The control core and the guard both apply it. */
import type { Channel } from '../protocol/vehicle.ts';

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function safeWidthUs(channel: Channel, lastUs: number): number {
  if (channel.safe === 'off') return 0;
  return channel.safe === 'hold' ? lastUs : channel.safe;
}

export function safeWidthsUs(channels: readonly Channel[], lastUs: readonly number[]): number[] {
  return channels.map((channel, i) => safeWidthUs(channel, lastUs[i] ?? 0));
}

/** A whole width within the channel's limits. What is not a width at all gives the safe value. */
export function limitWidthUs(channel: Channel, widthUs: unknown, lastUs: number): number {
  if (typeof widthUs !== 'number' || !Number.isFinite(widthUs) || widthUs <= 0) {
    return safeWidthUs(channel, lastUs);
  }
  return clamp(Math.round(widthUs), channel.minUs, channel.maxUs);
}
