/** A channel's `motor` and `esc` tables. */
import * as z from 'zod';
import type { Motor } from '../../protocol/vehicle.ts';

const pin = z.int().min(0).max(63).optional();
const share = z.number().min(0).max(1);

export const motorSchema = z
  .strictObject({
    forward: pin.describe('The pin that is high to go forward. With no `enable` it is pulsed.'),
    backward: pin.describe('The pin that is high to go backward. With no `enable` it is pulsed.'),
    direction: pin.describe('In place of those two: one pin that is low for forward and high for backward.'),
    enable: pin.describe('The pulsed pin that sets the speed, marked EN or PWM.'),
    min_duty: share
      .default(0)
      .describe('The duty of the smallest push. Raise it until that turns the wheel.'),
    max_duty: share.default(1).describe('The duty of a full push.'),
    stop: z
      .enum(['coast', 'brake'])
      .default('coast')
      .describe('What it does at `center` after it has run: roll on, or short the motor.'),
    hz: z
      .int()
      .min(40)
      .max(25_000)
      .default(1000)
      .describe('Pulses a second. pigpio and a PCA9685 take the nearest that they can make.'),
    rest_ms: z
      .int()
      .min(30)
      .max(2000)
      .default(100)
      .describe('How long the duty stays at zero before the direction changes.'),
  })
  .describe('Drives an H-bridge in place of `pin`. `center` is stopped, and 500 µs from it is full duty.');

export const escSchema = z
  .strictObject({
    start_us: z
      .int()
      .min(0)
      .max(400)
      .default(0)
      .describe('The smallest push gives this many µs from `center`, to get past the dead zone.'),
    brake_ms: z
      .int()
      .min(0)
      .max(3000)
      .default(0)
      .describe('Above 0, a held reverse brakes for this long, goes to neutral, and then reverses.'),
    neutral_ms: z.int().min(40).max(3000).default(150).describe('How long that neutral lasts.'),
  })
  .describe("For a car's or boat's ESC.");

export const MOTOR_PINS = ['forward', 'backward', 'direction', 'enable'] as const;
export type MotorPin = (typeof MOTOR_PINS)[number];

const WIRINGS = ['forward backward enable', 'forward backward', 'direction enable'];

/** Whether these pins are one of the three ways to wire an H-bridge. */
export function isWiring(pins: Partial<Record<MotorPin, unknown>>): boolean {
  return WIRINGS.includes(MOTOR_PINS.filter((key) => pins[key] !== undefined).join(' '));
}

export function resolveMotor({ min_duty, max_duty, rest_ms, ...rest }: z.output<typeof motorSchema>): Motor {
  return { ...rest, minDuty: min_duty, maxDuty: max_duty, restMs: rest_ms };
}
