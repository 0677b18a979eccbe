/**
 * Steering trim for a vehicle that steers with its motors. It slows one side by a share of what is asked of it, so it
 * can neither start a motor nor speed one up, and it holds in reverse too.
 */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';

/** The trim that would stop one side. */
const FULL_US = 500;

/** 1 if steering right speeds this motor up on the way forward, -1 if it slows it, and otherwise 0. */
export function sideOf({ controls }: Vehicle, { throttle, mix }: Channel, steering: string): number {
  const forward = mix.find(({ control }) => controls[control]?.throttle);
  const turn = mix.find(({ control }) => controls[control]?.name === steering);
  return throttle && forward && turn && turn !== forward ? Math.sign(forward.weight * turn.weight) : 0;
}

/** Whether this names an input that pits motors against each other. A channel has a trim of its own. */
export function steersByMotors(vehicle: Vehicle, name: string): boolean {
  const sides = vehicle.channels.map((channel) => sideOf(vehicle, channel, name));
  return sides.includes(1) && sides.includes(-1) && !vehicle.channels.some((each) => each.name === name);
}

/** The share of its speed that a channel keeps. */
export function balance(
  vehicle: Vehicle,
  channel: Channel,
  trimsUs: Readonly<Record<string, number>>,
): number {
  let share = 1;
  for (const name in trimsUs) {
    if (steersByMotors(vehicle, name))
      share *= 1 + Math.min(0, (trimsUs[name] as number) * sideOf(vehicle, channel, name)) / FULL_US;
  }
  return share;
}
