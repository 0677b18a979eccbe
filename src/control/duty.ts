/** What a width means to a motor. */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';

/** This far from `center` is full duty. */
export const FULL_DUTY_US = 500;

/** The share of the time that an H-bridge is on, from -1 to 1. Below 0 its `backward` pin does the work. */
export function motorDuty({ motor, centerUs }: Channel, widthUs: number): number {
  if (!motor || widthUs === 0 || widthUs === centerUs) return 0;
  const share = Math.min(1, Math.abs(widthUs - centerUs) / FULL_DUTY_US);
  const duty = motor.minDuty + share * (motor.maxDuty - motor.minDuty);
  return (Math.sign(widthUs - centerUs) * Math.round(duty * 1000)) / 1000;
}

/** The side of `center` that moves the vehicle forward. A negative weight in a mix reverses a motor as `reverse` does. */
export function forwardSide({ controls }: Vehicle, { mix, reverse }: Channel): 1 | -1 {
  const weight = (mix.find(({ control }) => controls[control]?.throttle) ?? mix[0])?.weight ?? 1;
  return reverse === weight < 0 ? 1 : -1;
}
