import * as z from 'zod';
import { KEY_CODES } from '../../protocol/keys.ts';
import { AXES, PIN_DRIVERS } from '../../protocol/vehicle.ts';
import { escSchema, motorSchema } from './motor.ts';

export const DEFAULT_CENTER_US = 1500;

const width = z.int().min(500).max(2500);
const key = z.enum(KEY_CODES).meta({ title: 'a key name such as "ArrowLeft", "KeyW" or "Pad0"' });
const keys = z.union([key, z.array(key)]).optional();

export const name = z
  .string()
  .regex(/^\p{L}[\p{L}\p{N}_-]{0,23}$/u)
  .meta({ title: 'a name of up to 24 letters, digits, "_" and "-" that starts with a letter' });

const controlKeys = {
  mode: z
    .enum(['step', 'spring'])
    .default('step')
    .describe('`step`: each press moves and stays. `spring`: moves while held, then returns.'),
  step: z.int().min(1).max(1000).default(10).describe('µs for each press in step mode.'),
  keys: z
    .strictObject({
      decrease: keys.describe('Keys that move it down, by `KeyboardEvent.code`.'),
      increase: keys.describe('Keys that move it up.'),
      toggle: keys.describe('Keys that take a switch to its next position, and round again.'),
    })
    .prefault({}),
  axis: z
    .enum([...AXES, 'none'])
    .default('none')
    .describe('The touch, gamepad or radio axis that moves it.'),
  speed: z
    .int()
    .min(0)
    .max(10_000)
    .default(0)
    .describe(
      'Step mode: above 0, a full stick moves it this many µs a second and it stays where it is put.',
    ),
  expo: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('Softens the stick around its centre. 1 is a pure cube.'),
  deadband: z
    .number()
    .min(0)
    .max(0.5)
    .default(0.05)
    .describe(
      'The share of stick travel around rest that does nothing. Unless it is written, a stick that sets the `speed` of a motor also does nothing up to 0.2.',
    ),
  throttle: z
    .boolean()
    .optional()
    .describe(
      'Whether it drives a motor. True by default for the name `throttle`, an H-bridge, and whatever mixes a throttle in.',
    ),
  enabled: z.boolean().default(true).describe("`false` removes one of the preset's."),
};

export const inputSchema = z.strictObject(controlKeys);

export const channelSchema = z.strictObject({
  pin: z.int().min(0).max(63).optional().describe("The output that it is on, in the driver's numbering."),
  driver: z
    .enum(PIN_DRIVERS)
    .optional()
    .describe('In place of `output.driver`, for a vehicle with channels on both the header and a PCA9685.'),
  motor: motorSchema.optional(),
  esc: escSchema.optional(),
  min: width.default(1000).describe('The lower end point, in µs.'),
  center: width.default(DEFAULT_CENTER_US).describe('The width at rest, in µs.'),
  max: width.default(2000).describe('The upper end point, in µs.'),
  safe: z
    .union([z.enum(['off', 'hold']), width])
    .default('off')
    .describe(
      "The output unless armed: no pulses, the last width (never on a throttle), or a width. A preset's width follows `center`.",
    ),
  ...controlKeys,
  mode: z
    .enum(['step', 'spring', 'switch'])
    .default('step')
    .describe(`${controlKeys.mode.description} \`switch\`: jumps between \`positions\`.`),
  reverse: z.boolean().default(false).describe('Swaps the two directions.'),
  trim: z
    .int()
    .min(-500)
    .max(500)
    .default(0)
    .describe('µs added to the width. Trim from the page comes on top.'),
  rate: z
    .int()
    .min(0)
    .max(100_000)
    .default(0)
    .describe(
      'The fastest change in µs a second; 0 is no limit. Going safe and closing a throttle are never slowed.',
    ),
  positions: z
    .array(width)
    .min(2)
    .max(8)
    .optional()
    .describe("A switch's widths; arming puts it at the first. By default `min` and `max`."),
  interlock: z
    .boolean()
    .default(false)
    .describe('The switch leaves its first position only while every motor is at rest.'),
  mix: z
    .record(name, z.number().min(-2).max(2))
    .optional()
    .describe('Makes the channel a weighted sum of inputs or other channels, in place of keys and an axis.'),
});

export type InputTable = z.output<typeof inputSchema>;
export type ChannelTable = z.output<typeof channelSchema>;
