import * as z from 'zod';
import { levelsOf } from '../../control/battery-rules.ts';
import { CHEMISTRY_NAMES } from '../../control/chemistry.ts';
import type { Vehicle } from '../../protocol/vehicle.ts';
import { driverShares } from '../driver-shares.ts';
import type { Problem } from '../problem.ts';
import type { OutputConfig } from './output.ts';
import { derateProblems, responseKeys } from './sensors.ts';

const CHIPS = ['ina219', 'ina226', 'ads1115', 'ads7830', 'pcf8591'] as const;
const INPUTS = { ina219: 1, ina226: 1, ads1115: 4, ads7830: 8, pcf8591: 4 };

const cellVolts = z.number().min(0.5).max(4.5).optional();

export const batterySchema = z
  .strictObject({
    chip: z.enum(CHIPS).describe('What measures it, on I²C. An INA gives the current too. Required.'),
    cells: z.int().min(1).max(24).describe('How many cells are in series. Required.'),
    chemistry: z.enum(CHEMISTRY_NAMES).default('li-ion').describe('It sets the gauge, and the levels below.'),
    enabled: z.boolean().default(true).describe("`false` leaves a kit's battery unread."),
    device: z
      .string()
      .regex(/^\/dev\/i2c-\d{1,3}$/)
      .meta({ title: 'an I²C bus such as "/dev/i2c-1"' })
      .optional()
      .describe("By default the PCA9685's bus, or `/dev/i2c-1` on a Raspberry Pi."),
    address: z
      .int()
      .min(0x40)
      .max(0x4f)
      .meta({ title: 'an I²C address from 0x40 to 0x4f' })
      .optional()
      .describe('By default 0x40 for an INA, and 0x48 for the others.'),
    shunt_ohms: z
      .number()
      .min(0.0001)
      .max(10)
      .default(0.1)
      .describe('INA: the shunt. One marked R010 is 0.01.'),
    shunt_reversed: z
      .boolean()
      .default(false)
      .describe('INA: set it if a discharge shows as a negative current.'),
    input: z.int().min(0).max(7).default(0).describe('Other chips: the input that the battery is on.'),
    divider: z
      .number()
      .min(1)
      .max(100)
      .optional()
      .describe("Other chips: the battery's volts for each volt at that input. Required for them."),
    reference_v: z
      .number()
      .min(1)
      .max(5.5)
      .default(3.3)
      .describe('`ads7830` and `pcf8591`: the volts of a full reading.'),
    warn_cell_v: cellVolts.describe('From this many volts a cell down, the page and the log warn.'),
    limit_cell_v: cellVolts.describe('From this many volts a cell down, `action` is taken.'),
    ...responseKeys,
    hysteresis_cell_v: z
      .number()
      .min(0.01)
      .max(1)
      .optional()
      .describe('A warning or limit ends once a cell is this many volts above it.'),
    sag_s: z
      .int()
      .min(1)
      .max(60)
      .default(5)
      .describe('A sag under load that is shorter than this trips nothing.'),
  })
  .describe("The battery's sensor. [sensors.md](sensors.md#the-battery) has each chemistry's levels.");

export type BatteryConfig = z.output<typeof batterySchema>;

export function addressOf({ address, chip }: BatteryConfig): number {
  return address ?? (chip.startsWith('ina') ? 0x40 : 0x48);
}

/** Nothing for the board's default bus. */
export function busOf({ device }: BatteryConfig, output: OutputConfig): string | undefined {
  return device ?? (output.device?.startsWith('/dev/i2c-') ? output.device : undefined);
}

function* keyProblems(
  battery: BatteryConfig,
  output: OutputConfig,
  vehicle: Vehicle,
): Generator<[string, string]> {
  const { chip, input, divider } = battery;
  const { warnV, limitV } = levelsOf(battery);
  if (warnV < limitV) yield ['warn_cell_v', `${warnV} is below limit_cell_v. Allowed: ${limitV} or more.`];
  if (input >= INPUTS[chip])
    yield ['input', `an ${chip} has no input ${input}. Allowed: 0 to ${INPUTS[chip] - 1}.`];
  if (chip.startsWith('ina') !== (divider === undefined)) {
    const why = divider
      ? `an ${chip} takes the battery's own voltage. Remove this key.`
      : 'is missing. For 30 kΩ above the input and 10 kΩ below it, write 4.';
    yield ['divider', why];
  }
  const pca = driverShares({ output, vehicle }).find((share) => share.output.driver === 'pca9685')?.output;
  const sameBus = (busOf(battery, output) ?? '/dev/i2c-1') === (pca?.device ?? '/dev/i2c-1');
  if (sameBus && pca?.address === addressOf(battery))
    yield [
      'address',
      `0x${pca.address.toString(16)} is the PCA9685's. Bridge an address pad on one of them, and give its new address.`,
    ];
  yield* derateProblems(battery, vehicle.channels);
}

export function checkBattery(
  battery: BatteryConfig | undefined,
  output: OutputConfig,
  vehicle: Vehicle,
): Problem[] {
  if (!battery?.enabled) return [];
  return [...keyProblems(battery, output, vehicle)].map(([key, message]) => ({
    path: ['battery', key],
    message,
  }));
}
