/** The kernel's iio drivers and ours read the same registers of i2c-stub, one after the other. */
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { BIN } from '../support/program.ts';
import { BOOT_TIMEOUT_MS, boot, type Guest } from './rig/guest.ts';

const BUS = '/sys/bus/i2c/devices/i2c-0';
const READER = join(packageRoot, '.cache/read-batteries.cjs');

/** Registers by number, most significant byte first. */
const CASES = [
  { chip: 'ina219', address: 0x41, registers: { 0: 0x399f, 1: 0x0fa0, 2: 0x5d9a } },
  { chip: 'ina219', address: 0x42, registers: { 0: 0x399f, 1: 0xf060, 2: 0xc352 } },
  { chip: 'ina226', address: 0x43, registers: { 0: 0x4127, 1: 0x1f40, 2: 0x2570 } },
  { chip: 'ina226', address: 0x44, registers: { 0: 0x4127, 1: 0x8300, 2: 0x7001 } },
  { chip: 'ads1115', address: 0x48, input: 0, registers: { 0: 0x5a3c, 1: 0x8583 } },
  { chip: 'ads1115', address: 0x49, input: 3, registers: { 0: 0x0123, 1: 0x8583 } },
];

let guest: Guest;
beforeAll(async () => {
  // One start of Node reads them all, since each start takes seconds here.
  const contents = `import { readBattery } from './src/guard/battery/meter.ts';
    Promise.all(JSON.parse(process.argv[2]).map((battery) => readBattery(battery, {}))).then((all) => console.log(JSON.stringify(all)));`;
  buildSync({
    stdin: { contents, resolveDir: packageRoot },
    bundle: true,
    platform: 'node',
    packages: 'external',
    supported: { 'dynamic-import': false },
    outfile: READER,
  });
  const addresses = [0x40, ...CASES.map(({ address }) => address)].join(',');
  guest = await boot({
    modules: ['i2c-dev', `i2c-stub chip_addr=${addresses}`, 'ina2xx-adc', 'ti-ads1015', 'gpiosim'],
  });
}, BOOT_TIMEOUT_MS);
afterAll(() => guest?.stop());

const swapped = (word: number) => ((word & 0xff) << 8) | (word >> 8);
const fill = ({ address, registers }) =>
  Object.entries(registers)
    .map(([at, word]) => `i2cset -y 0 ${address} ${at} ${swapped(word)} w`)
    .join('\n');
/** The input and the range, from an ADS1115's settings. */
const choiceOf = (answer: string) => swapped(Number(answer)) & 0x7e00;

/** Each value is in the kernel's mV or mA. */
async function askKernel({ chip, address, input }) {
  const channel = chip === 'ads1115' ? `in_voltage${input}` : 'in_voltage1';
  const lines =
    await guest.run(`echo ${chip} ${address} > ${BUS}/new_device; cd ${BUS}/0-00${address.toString(16)}/iio:device*
    ${chip === 'ads1115' ? `echo 0.125 > ${channel}_scale` : ''}
    cat ${channel}_raw ${channel}_scale ${chip === 'ads1115' ? '' : 'in_voltage0_raw in_voltage0_scale'}
    i2cget -f -y 0 ${address} 1 w; cd /; echo ${address} > ${BUS}/delete_device`);
  const [raw, scale, shuntRaw, shuntScale] = lines.split('\n').map(Number);
  return {
    volts: (raw * scale) / 1000,
    shuntV: (shuntRaw * shuntScale) / 1000,
    settings: lines.split('\n').at(-1),
  };
}

test('volts and amps equal what the iio drivers make of the same registers', async () => {
  await guest.run(CASES.map(fill).join('\n'));
  const batteries = CASES.map(({ registers: _, ...keys }) => ({
    ...keys,
    device: '/dev/i2c-0',
    shunt_ohms: 0.01,
  }));
  const absent = { ...batteries[0], address: 0x4f };
  const ours = JSON.parse(
    await guest.run(`${process.execPath} ${READER} '${JSON.stringify([...batteries, absent])}'`),
  );
  expect(ours.at(-1)).toEqual({
    problem: expect.stringMatching(/no answer at 0x4f on \/dev\/i2c-0.*i2cdetect -y 0/),
  });

  for (const [i, each] of CASES.entries()) {
    const ourSettings = await guest.run(`i2cget -y 0 ${each.address} 1 w; ${fill(each)}`);
    const { volts, shuntV, settings } = await askKernel(each);
    expect(volts).toBeGreaterThan(0.03);
    expect(ours[i].volts, each.chip).toBeCloseTo(volts, 5);
    if (each.chip === 'ads1115') expect(choiceOf(ourSettings)).toBe(choiceOf(settings));
    else expect(ours[i].amps, each.chip).toBeCloseTo(shuntV / 0.01, 5);
  }
}, 240_000);

test('the guard reads a battery on the bus of its PCA9685, and the agent follows it down', async () => {
  await guest.write(
    '/run/kit.toml',
    'kit = "jetbot"\nvideo.source = "off"\nbattery.sag_s = 1\noutput = { device = "/dev/i2c-0", address = 0x40 }',
  );
  await guest.run(fill(CASES[0]));
  const job = guest.spawn(
    `exec ${process.execPath} ${BIN} run --json --host 127.0.0.1 --port 0 --state-dir /run/state --config /run/kit.toml`,
  );
  await job.until(() => job.stderr.includes('The battery is at 11.98 V, 3.99 V a cell'), 'a reading');
  await guest.run(fill({ address: 0x41, registers: { 2: 2250 << 3 } }));
  await job.until(() => job.stderr.includes('The battery is at 9 V, 3 V a cell, at its limit'), 'the limit');
  await job.stop();
}, 240_000);

test("a PCA9685's clock is timed on a GPIO", async () => {
  // What a clock of 26.5 MHz makes of the prescaler for 50 Hz.
  await guest.run(`echo ${Math.round((1e9 * 4096 * 122) / 26.5e6)} > /sys/module/gpiosim/parameters/wave_ns`);
  await guest.write(
    '/run/car.toml',
    'preset = "car"\noutput = { driver = "pca9685", device = "/dev/i2c-0", gpio_pins.26 = { chip = "gpiosim", line = 26 } }',
  );
  const said = await guest.run(
    `${process.execPath} ${BIN} doctor --config /run/car.toml --calibrate 0 --wire 26`,
  );
  expect(Math.abs(Number(said.match(/oscillator_hz = (\d+)/)[1]) / 26.5e6 - 1)).toBeLessThan(0.01);
  expect(await guest.run('i2cget -y 0 0x40 9')).toBe('0x10');
}, 240_000);

test('or by a meter', async () => {
  const said = await guest.run(
    `echo '53,03 Hz' | ${process.execPath} ${BIN} doctor --config /run/car.toml --calibrate 0`,
  );
  expect(said).toMatch(/1500 µs now comes out as 1415.*oscillator_hz = 26500000$/s);
}, 240_000);
