import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { readBattery } from '../../../src/guard/battery/meter.ts';
import { openPca9685 } from '../../../src/guard/outputs/pca9685/driver.ts';
import { createLog } from '../../../src/system/log.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { Chip } from '../outputs/stand-ins/pca9685.ts';

const configOf = (toml: string) => parseConfig(`output.device = "/dev/i2c-7"\n${toml}`, 'test');
const swapped = (word: number) => ((word & 0xff) << 8) | (word >> 8);

/** A chip with these registers. `before` runs at the start of each transfer. */
function busWith(registers: Record<number, number>, before = async () => {}) {
  return async () => ({
    readByte: (_, register) => before().then(() => registers[register] ?? 0),
    readWord: (_, register) => before().then(() => swapped(registers[register])),
    writeWord: (_, register, word) =>
      before().then(() => void Object.assign(registers, { [register]: swapped(word) })),
    close: async () => {},
  });
}

const INA219 = { 0: 0x399f, 1: 1000, 2: 3000 << 3 };

async function jetbot() {
  const config = configOf('kit = "jetbot"');
  const chip = new Chip();
  const driver = await openPca9685(
    { config, log: createLog('guard', () => {}), onFault() {}, onTelemetry() {} },
    async () => chip,
  );
  onCleanup(() => driver.close());
  const read = (open) => readBattery(config.battery, config.output, { writing: driver.writingI2c, open });
  return { chip, driver, read };
}

test('no transfer of a reading starts while a write is under way or waiting', async () => {
  const { chip, driver, read } = await jetbot();
  chip.delayMs = 10;
  const widthsUs = [1625, 1750, 1875, 2000];
  const seen = [];
  driver.write([1550, 1550]);
  driver.write([1500, widthsUs.shift()]);
  const reading = await read(
    busWith(INA219, async () => {
      seen.push(chip.duties(2)[0]);
      driver.write([1500, widthsUs.shift()]);
    }),
  );
  expect([reading, seen]).toEqual([{ volts: 12, amps: expect.closeTo(0.1) }, [0.25, 0.5, 0.75]]);
});

test('a reading that hangs holds up no write', async () => {
  const { chip, driver, read } = await jetbot();
  await new Promise((hung) => read(busWith(INA219, () => new Promise(() => hung(true)))));
  driver.write([2000, 2000]);
  await expect.poll(() => chip.duties(1, 2)).toEqual([1, 1]);
});

const FREENOVE = 'kit = "freenove-4wd"\n';
const JETBOT = 'kit = "jetbot"\n';

test.each([
  [FREENOVE, { 148: 204 }, { volts: expect.closeTo(7.92) }],
  [`${FREENOVE}battery = { reference_v = 5.2, divider = 2 }`, { 148: 204 }, { volts: expect.closeTo(8.32) }],
  [`${FREENOVE}battery.input = 5`, { 228: 204 }, { volts: expect.closeTo(7.92) }],
  [
    `${FREENOVE}battery = { chip = "pcf8591", input = 2, divider = 3 }`,
    { 66: 204 },
    { volts: expect.closeTo(7.92) },
  ],
  [FREENOVE, { 148: 255 }, { problem: expect.stringContaining('end of its range') }],
  [`${JETBOT}battery.shunt_reversed = true`, INA219, { volts: 12, amps: expect.closeTo(-0.1) }],
  [JETBOT, { ...INA219, 1: 32_000 }, { volts: 12 }],
  [JETBOT, { ...INA219, 0: 0x4127 }, { problem: expect.stringContaining('not an ina219') }],
  [`${JETBOT}battery.chip = "ina226"`, INA219, { problem: expect.stringContaining('not an ina226') }],
  [
    `${JETBOT}battery = { chip = "ads1115", divider = 4 }`,
    { 0: 0x7fff },
    { problem: expect.stringContaining('end of its range') },
  ],
])('%j with %j reads as %j', async (toml, registers, reading) => {
  const { battery, output } = configOf(toml);
  expect(await readBattery(battery, output, { open: busWith(registers) })).toEqual(reading);
});

test('a chip that was stopped is started, and its old reading is not believed', async () => {
  const { battery, output } = configOf(JETBOT);
  const open = busWith({ ...INA219, 0: 0x3998 });
  expect(await readBattery(battery, output, { open })).toHaveProperty('problem');
  expect(await readBattery(battery, output, { open })).toHaveProperty('volts', 12);
});

test.each([
  [
    'preset = "car"\noutput.driver = "pca9685"\nbattery = { chip = "ina219", cells = 2 }',
    /address: 0x40 is the PCA9685's/,
  ],
  [`${JETBOT}battery = { chip = "ads1115" }`, /divider: is missing/],
  [`${JETBOT}battery.divider = 2`, /divider: an ina219 takes the battery's own/],
  [`${JETBOT}battery = { chip = "ads1115", divider = 4, input = 4 }`, /has no input 4/],
  [`${JETBOT}battery = { warn_cell_v = 3.2, limit_cell_v = 3.3 }`, /3.2 is below limit_cell_v/],
  [`${JETBOT}battery.warn_cell_v = 10.5`, /10.5 is not allowed/],
  [`${JETBOT}battery = { action = "derate", channels = ["lef"] }`, /Did you mean "left"/],
  ['kit = "l298n"\noutput.driver = "pca9685"\nbattery.chip = "ina226"', /battery.cells: is missing/],
])('%j is refused', (toml, message) => {
  expect(() => configOf(toml)).toThrow(message);
});
