/** Which pins a channel takes, and what goes out on each. */
import type { Channel } from '../protocol/vehicle.ts';
import { MOTOR_PINS } from './sections/motor.ts';

export interface PinUse {
  pin: number;
  /** Its key in the channel's table. */
  key: string;
  /** Otherwise it is only ever high or low. */
  pulsed: boolean;
}

export function pinsOf({ pin, motor }: Channel): PinUse[] {
  if (!motor) return pin === undefined ? [] : [{ pin, key: 'pin', pulsed: true }];
  return MOTOR_PINS.flatMap((role) => {
    const pulsed = role === 'enable' || motor.enable === undefined;
    return motor[role] === undefined ? [] : [{ pin: motor[role], key: `motor.${role}`, pulsed }];
  });
}

export function pinNumbers(channels: readonly Channel[]): number[] {
  return channels.flatMap(pinsOf).map(({ pin }) => pin);
}

/** The channels as a PWM chip sees them: a motor is one for each of its pulsed pins. */
export function pulsedChannels(channels: readonly Channel[]): Channel[] {
  return channels.flatMap((channel) =>
    channel.motor
      ? pinsOf(channel).flatMap(({ pin, pulsed }) => (pulsed ? [{ ...channel, pin }] : []))
      : [channel],
  );
}

/** For a table: "13", or "17/27/12" in the order forward, backward, direction, enable. */
export function pinText(channel: Channel): string {
  return pinNumbers([channel]).join('/') || '-';
}
