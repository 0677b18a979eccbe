/** From the controls' values to each channel's width while armed. */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import { balance } from './balance.ts';
import { controlValue } from './controls.ts';
import { clamp } from './limits.ts';
import type { ControlState } from './state.ts';

export type Demand = Pick<ControlState, 'positions' | 'input' | 'trimsUs' | 'travel' | 'power'>;

function own(table: Readonly<Record<string, number>>, name: string): number | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

/** A motor has no trim, so its rest is its `center`. */
export function restUs(channel: Channel, trimsUs: ControlState['trimsUs']): number {
  const trimUs = channel.trimUs + (channel.trimmable ? (own(trimsUs, channel.name) ?? 0) : 0);
  return clamp(channel.centerUs + trimUs, channel.minUs, channel.maxUs);
}

export function targetUs(vehicle: Vehicle, channel: Channel, demand: Demand): number {
  const power = channel.throttle ? demand.power : undefined;
  const share = Math.min(own(demand.travel, channel.name) ?? 1, power ?? 1);
  const rest = restUs(channel, demand.trimsUs);
  let sum = 0;
  for (const { control: index, weight } of channel.mix) {
    const control = vehicle.controls[index];
    const position = demand.positions[index] ?? 0;
    if (control?.mode === 'switch') {
      const widthUs = control.positionsUs[position] ?? rest;
      // Half way between a mode switch's positions is another mode, so only a motor is derated.
      return channel.throttle ? rest + (widthUs - rest) * share : widthUs;
    }
    if (control) sum += weight * controlValue(control, position, demand.input);
  }
  const value =
    clamp(channel.reverse ? -sum : sum, -1, 1) * share * balance(vehicle, channel, demand.trimsUs);
  const spanUs = value < 0 ? channel.centerUs - channel.minUs : channel.maxUs - channel.centerUs;
  const startUs = startOffsetUs(channel, value * spanUs);
  return clamp(rest + startUs + value * (spanUs - Math.abs(startUs)), channel.minUs, channel.maxUs);
}

/** The jump past an ESC's dead zone. A push that would round to rest gets none. */
function startOffsetUs({ esc }: Channel, pushUs: number): number {
  return esc && Math.abs(pushUs) >= 0.5 ? Math.sign(pushUs) * esc.startUs : 0;
}

/** Moves towards the target no faster than the channel's rate. A motor may always go back to rest at once. */
export function rateLimitedUs(channel: Channel, fromUs: number, toUs: number, elapsedMs: number): number {
  if (channel.rateUsPerS === 0) return toUs;
  const rest = restUs(channel, {});
  // A ramp through an ESC's dead zone would only be a delay.
  const edgeUs = rest + startOffsetUs(channel, toUs - rest);
  const startUs = channel.throttle ? clamp(fromUs, Math.min(edgeUs, toUs), Math.max(edgeUs, toUs)) : fromUs;
  const reachUs = (channel.rateUsPerS * elapsedMs) / 1000;
  return clamp(toUs, startUs - reachUs, startUs + reachUs);
}
