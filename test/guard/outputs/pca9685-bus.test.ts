/** What the kernel's i2c-stub cannot play: a slow bus, a failing one, and a prescaler that obeys only in sleep. */
import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { openPca9685 } from '../../../src/guard/outputs/pca9685/driver.ts';
import { createLog } from '../../../src/system/log.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { sleep } from '../../support/wait.ts';

class Chip {
  registers = Object.assign(Buffer.alloc(256), { 0: 0x11, 254: 0x1e });
  transfers: [firstOutput: number, outputs: number][] = [];
  delayMs = 0;
  unplugged = false;

  private async transfer() {
    await sleep(this.delayMs);
    if (this.unplugged) throw new Error('Remote I/O error');
  }

  async readByte(_: number, register: number) {
    await this.transfer();
    return this.registers[register];
  }

  async writeByte(_: number, register: number, value: number) {
    await this.transfer();
    if (register !== 0xfe || this.registers[0] & 0x10) this.registers[register] = value;
  }

  async writeI2cBlock(_: number, register: number, length: number, buffer: Buffer) {
    await this.transfer();
    expect([this.registers[0] & 0x20, length <= 32]).toEqual([0x20, true]);
    this.transfers.push([(register - 6) / 4, length / 4]);
    return { bytesWritten: buffer.copy(this.registers, register), buffer };
  }

  async close() {}

  ends(...outputs: number[]) {
    return outputs.map((output) => this.registers.readUInt16LE(8 + 4 * output));
  }
}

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
