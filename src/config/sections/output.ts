import * as z from 'zod';
import type { Channel } from '../../protocol/vehicle.ts';
import { MAX_AUX, STICKS } from '../flight-channels.ts';
import { pinsOf } from '../pins.ts';
import type { Problem } from '../problem.ts';

const device = z
  .string()
  .regex(/^[^\p{Cc}]+$/u)
  .meta({ title: "a device's path or name" });

const pinNumber = z
  .string()
  .regex(/^(0|[1-9]\d?)$/)
  .meta({ title: 'a pin number' });

export const outputSchema = z.strictObject({
  driver: z
    .enum(['auto', 'pigpio', 'pigpiod', 'pwm', 'pca9685', 'crsf', 'msp'])
    .default('auto')
    .describe('What makes the pulses. `auto` picks `pigpio`, `pigpiod` or `pwm` by the board.'),
  host: z
    .string()
    .regex(/^[\w.:%-]+$/)
    .meta({ title: 'an address or host name' })
    .default('localhost')
    .describe('`pigpiod`: where the daemon runs.'),
  port: z.int().min(1).max(65_535).default(8888).describe("`pigpiod`: the daemon's TCP port."),
  device: device
    .optional()
    .describe(
      "`crsf` and `msp`: the serial port. `pca9685`: the I²C bus, `/dev/i2c-1` by default on a Raspberry Pi. `pwm`: a chip's device name, whose channel numbers then serve as pins.",
    ),
  baud: z
    .int()
    .min(57_600)
    .max(2_000_000)
    .optional()
    .describe('The serial speed: by default 420000 for `crsf` and 115200 for `msp`.'),
  frame_hz: z
    .int()
    .min(20)
    .max(500)
    .optional()
    .describe('Frames a second: by default 250 for `crsf` and 50 for the rest. Analogue servos need 50.'),
  address: z
    .int()
    .min(0x40)
    .max(0x7f)
    .meta({ title: 'an I²C address from 0x40 to 0x7f' })
    .default(0x40)
    .describe("`pca9685`: the chip's I²C address."),
  oscillator_hz: z
    .int()
    .min(20_000_000)
    .max(30_000_000)
    .default(25_000_000)
    .describe("`pca9685`: the true speed of the chip's clock. Raise it if the pulses come out short."),
  pwm_pins: z
    .record(
      pinNumber,
      z.strictObject({
        device: device.describe('The device name of the PWM chip behind this pin, such as `fd8b0010.pwm`.'),
        channel: z.int().min(0).max(63).default(0).describe('The channel of that chip.'),
      }),
    )
    .default({})
    .describe("`pwm`: pins that the board's table lacks, by pin number."),
  gpio_pins: z
    .record(
      pinNumber,
      z.strictObject({
        chip: device.describe('The label of the GPIO chip behind this pin, such as `gpio1`.'),
        line: z.int().min(0).max(1023).describe('The line of that chip.'),
      }),
    )
    .default({})
    .describe("`pwm`: a motor's direction pins that the board's table lacks, by pin number."),
});

export type OutputConfig = z.output<typeof outputSchema>;
type Name = OutputConfig['driver'];

const FRAME_HZ: Record<Name, [min: number, max: number]> = {
  auto: [50, 50],
  pigpio: [50, 50],
  pigpiod: [50, 50],
  pwm: [40, 400],
  pca9685: [40, 400],
  crsf: [150, 500],
  // Betaflight takes 100 MSP messages a second, and telemetry needs 20 of them.
  msp: [20, 75],
};

const HIGHEST_PIN: Partial<Record<Name, number>> = { pigpio: 31, pigpiod: 31, pca9685: 15 };

/** A receiver must see the line fall between two pulses. */
const SHORTEST_GAP_US = 100;

export function isFlightDriver({ driver }: OutputConfig): boolean {
  return driver === 'crsf' || driver === 'msp';
}

/** What this driver asks of its keys and of the channels. It holds on any machine, so it knows no board. */
export function checkOutput(output: OutputConfig, channels: readonly Channel[]): Problem[] {
  const serial = isFlightDriver(output);
  return [
    ...[...keyProblems(output, serial)].map(([key, message]) => ({ path: ['output', key], message })),
    ...(serial ? auxProblems(channels) : channels.flatMap((channel) => [...pulseProblems(output, channel)])),
  ];
}

function* keyProblems(output: OutputConfig, serial: boolean): Generator<[key: string, message: string]> {
  const { driver, device, host, frame_hz } = output;
  const [min, max] = FRAME_HZ[driver];
  if (frame_hz !== undefined && (frame_hz < min || frame_hz > max)) {
    const range = min === max ? `${min}. For another rate use "pwm" or "pca9685"` : `${min} to ${max}`;
    yield ['frame_hz', `${frame_hz} is not possible with driver "${driver}". Allowed: ${range}.`];
  }
  if (host !== 'localhost' && driver !== 'pigpiod')
    yield ['host', `driver "${driver}" has no host. Set driver = "pigpiod", or remove it.`];
  if (device === undefined) {
    if (serial)
      yield ['device', 'is missing. Name the serial port, such as "/dev/serial0" or "/dev/ttyACM0".'];
  } else if (driver === 'pca9685') {
    if (!/^\/dev\/i2c-\d+$/.test(device))
      yield ['device', `"${device}" is not an I²C bus. Allowed: a path such as "/dev/i2c-1".`];
  } else if (driver === 'pwm') {
    if (/pwmchip\d/.test(device))
      yield ['device', 'chip numbers change between kernels. Give the name that "flybridge doctor" lists.'];
  } else if (!serial) {
    yield ['device', `driver "${driver}" has no device. Set driver to "crsf", "msp", "pca9685" or "pwm".`];
  }
}

function auxProblems(channels: readonly Channel[]): Problem[] {
  const extra = channels.filter(({ name }) => !STICKS.includes(name)).length;
  if (extra <= MAX_AUX) return [];
  const message = `there are ${extra} besides ${STICKS.join(', ')}. A flight controller takes ${MAX_AUX}.`;
  return [{ path: ['channels'], message }];
}

function* pulseProblems({ driver, frame_hz }: OutputConfig, channel: Channel): Generator<Problem> {
  const { name, maxUs } = channel;
  const highest = HIGHEST_PIN[driver] ?? Number.POSITIVE_INFINITY;
  for (const { pin, key } of pinsOf(channel).filter((use) => use.pin > highest)) {
    const message = `driver "${driver}" has no pin ${pin}. Allowed: 0 to ${highest}.`;
    yield { path: ['channels', name, ...key.split('.')], message };
  }
  if (channel.motor) return;
  if (channel.pin === undefined)
    yield { path: ['channels', name, 'pin'], message: 'is missing. Give the pin that it is wired to.' };
  const longestUs = Math.floor(1e6 / (frame_hz ?? 50)) - SHORTEST_GAP_US;
  if (maxUs > longestUs) {
    const message = `${maxUs} does not fit in a frame at ${frame_hz} Hz. Allowed: up to ${longestUs}, or a lower output.frame_hz.`;
    yield { path: ['channels', name, 'max'], message };
  }
}
