/** From the controls' values to each channel's width while armed. */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import { controlValue } from './controls.ts';
import { clamp } from './limits.ts';
import type { ControlState } from './state.ts';

function own(table: Readonly<Record<string, number>>, name: string): number | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function restUs(channel: Channel, state: ControlState): number {
  const trimUs = channel.trimUs + (channel.trimmable ? (own(state.trimsUs, channel.name) ?? 0) : 0);
  return clamp(channel.centerUs + trimUs, channel.minUs, channel.maxUs);
}

export function targetUs(vehicle: Vehicle, channel: Channel, state: ControlState): number {
  let sum = 0;
  for (const { control: index, weight } of channel.mix) {
    const control = vehicle.controls[index];
    const position = state.positions[index] ?? 0;
    if (control?.mode === 'switch') return control.positionsUs[position] ?? channel.centerUs;
    if (control) sum += weight * controlValue(control, position, state.hands);
  }
  const value = clamp(channel.reverse ? -sum : sum, -1, 1) * (own(state.travel, channel.name) ?? 1);
  const spanUs = value < 0 ? channel.centerUs - channel.minUs : channel.maxUs - channel.centerUs;
  return clamp(restUs(channel, state) + value * spanUs, channel.minUs, channel.maxUs);
}

/** Moves towards the target no faster than the channel's rate. A throttle may always close at once. */
export function rateLimitedUs(
  channel: Channel,
  state: ControlState,
  fromUs: number,
  toUs: number,
  elapsedMs: number,
): number {
  if (channel.rateUsPerS === 0) return toUs;
  const rest = restUs(channel, state);
  const startUs = channel.throttle ? clamp(fromUs, Math.min(rest, toUs), Math.max(rest, toUs)) : fromUs;
  const reachUs = (channel.rateUsPerS * elapsedMs) / 1000;
  return clamp(toUs, startUs - reachUs, startUs + reachUs);
}
