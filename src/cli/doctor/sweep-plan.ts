/** The widths that a sweep takes a channel through, and what it says meanwhile. */
import { FULL_DUTY_US, forwardSide, motorDuty } from '../../control/duty.ts';
import { clamp } from '../../control/limits.ts';
import type { Channel, Vehicle } from '../../protocol/vehicle.ts';

const STEPS_PER_LEG = 25;
/** Enough to see a motor turn. */
const THROTTLE_SHARE = 0.2;
/** A geared wheel stalls on less. */
const WHEEL_SHARE = 0.35;

export interface Stretch {
  channel: Channel;
  /** Said as it starts. */
  news?: string;
  widthsUs: number[];
}

export function restUs({ controls }: Vehicle, { name, lowUs, motor }: Channel): number {
  return (motor ? undefined : controls.find((control) => control.name === name)?.positionsUs[0]) ?? lowUs;
}

/** Half a second from each of these widths to the next. */
function glide(...stopsUs: number[]): number[] {
  return stopsUs.slice(1).flatMap((to, leg) => {
    const from = stopsUs[leg] as number;
    return Array.from({ length: STEPS_PER_LEG }, (_, i) =>
      Math.round(from + ((to - from) * (i + 1)) / STEPS_PER_LEG),
    );
  });
}

/** It waits at rest first, because an ESC arms only after it has seen that. */
export function servoStretch(vehicle: Vehicle, channel: Channel): Stretch {
  const rest = restUs(vehicle, channel);
  const towards = (endUs: number): number => {
    const startUs = Math.sign(endUs - rest) * (channel.esc?.startUs ?? 0);
    return Math.round(rest + startUs + (endUs - rest - startUs) * (channel.throttle ? THROTTLE_SHARE : 1));
  };
  const [low, high] = [towards(channel.minUs), towards(channel.maxUs)];
  return { channel, widthsUs: glide(rest, rest, rest, low, rest, high, rest) };
}

export function wheelStretches(vehicle: Vehicle, channel: Channel): Stretch[] {
  const { name, minUs, centerUs, maxUs } = channel;
  const ways = [
    [1, 'FORWARD: the top of its wheel moves towards the front'],
    [-1, 'BACKWARD'],
  ] as const;
  return ways.flatMap(([way, words]) => {
    const offUs = way * forwardSide(vehicle, channel) * WHEEL_SHARE * FULL_DUTY_US;
    const widthUs = clamp(centerUs + offUs, minUs, maxUs);
    if (widthUs === centerUs) return [];
    const percent = Math.round(Math.abs(motorDuty(channel, widthUs)) * 100);
    const news = `${name}, at ${percent} %, should turn ${words}.`;
    return [{ channel, news, widthsUs: glide(centerUs, widthUs, widthUs, centerUs) }];
  });
}
