/** What the kernel's i2c-stub cannot play: a slow bus, a failing one, and a prescaler that obeys only in sleep. */
import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { openPca9685 } from '../../../src/guard/outputs/pca9685/driver.ts';
import { createLog } from '../../../src/system/log.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { Chip } from './stand-ins/pca9685.ts';

async function open(toml = '') {
  const chip = new Chip();
  const faults = [];
  const config = parseConfig(`[output]\ndriver = "pca9685"\n${toml}`, 'test');
  const context = {
    config,
    log: createLog('guard', () => {}),
    onFault: (fault) => faults.push(fault),
    onTelemetry() {},
  };
  const driver = await openPca9685(context, async () => chip);
  onCleanup(() => driver.close());
  chip.transfers = [];
  return { chip, driver, faults };
}

test('neighbouring channels share a transfer, and one that has not changed is left out', async () => {
  const { chip, driver } = await open();
  expect([chip.registers[0xfe], ...chip.ends(0, 15)]).toEqual([121, 0x1000, 0x1000]);
  driver.write([1500, 1000, 2000]);
  await expect.poll(() => chip.ends(13, 14, 15)).toEqual([307, 205, 410]);
  driver.write([1500, 0, 2000]);
  await expect.poll(() => chip.ends(14)).toEqual([0x1000]);
  expect(chip.transfers).toEqual([
    [13, 3],
    [14, 1],
  ]);
});

test('sixteen channels take two transfers', async () => {
  const { chip, driver } = await open(
    Array.from({ length: 13 }, (_, pin) => `[channels.c${pin}]\npin = ${pin}\n`).join(''),
  );
  driver.write(Array(16).fill(1500));
  await expect
    .poll(() => chip.transfers)
    .toEqual([
      [0, 8],
      [8, 8],
    ]);
});

test('the oscillator and the frame rate set the prescaler and the counts', async () => {
  const { chip, driver } = await open('oscillator_hz = 27000000\nframe_hz = 200');
  driver.write([1500, 0, 0]);
  await expect.poll(() => [chip.registers[0xfe], ...chip.ends(13)]).toEqual([32, 1227]);
});

test('behind a slow transfer only the newest widths wait, and closing delivers them', async () => {
  const { chip, driver } = await open();
  chip.delayMs = 50;
  for (let widthUs = 1000; widthUs < 2000; widthUs++) driver.write([widthUs, 1500, 1500]);
  driver.write([0, 0, 0]);
  await driver.close();
  expect(chip.transfers).toHaveLength(2);
  expect(chip.ends(13, 14, 15)).toEqual([0x1000, 0x1000, 0x1000]);
});

test('an unplugged chip is a fault with no write needed, and comes back with the newest widths', async () => {
  const { chip, driver, faults } = await open();
  chip.unplugged = true;
  await expect.poll(() => faults[0]).toContain('Remote I/O error');
  driver.write([1500, 0, 0]);
  Object.assign(chip, new Chip());
  await expect.poll(() => [faults.at(-1), chip.registers[0], ...chip.ends(13)]).toEqual([null, 0x20, 307]);
});
