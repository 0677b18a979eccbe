/** Reads the battery's chip. It is the guard's, since whoever may use an I²C bus can also work a PCA9685 on it. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { PromisifiedBus } from 'i2c-bus';
import type { Config } from '../../config/load.ts';
import { addressOf, type BatteryConfig, busOf } from '../../config/sections/battery.ts';
import { BATTERY_EVERY_MS, type BatteryReading } from '../../control/battery-rules.ts';
import { nowMs } from '../../system/clock.ts';
import { codeOf, Failure, messageOf } from '../../system/errors.ts';
import { busNumber, i2cCure, openI2c } from '../../system/i2c.ts';
import { READ_CHIP, type Registers } from './chips.ts';

type Bus = Pick<PromisifiedBus, 'readByte' | 'readWord' | 'writeWord' | 'close'>;

export interface MeterOptions {
  /** Whether outputs are being written over I²C. */
  writing?: () => boolean;
  /** Ends `watchBattery`. */
  signal?: AbortSignal;
  open?: (number: number) => Promise<Bus>;
}

/** SMBus sends a word's low byte first, and these chips its high byte. */
function swapped(word: number): number {
  return ((word & 0xff) << 8) | (word >> 8);
}

/** No transfer starts while the outputs have one under way or waiting. */
function registersOf(bus: Bus, address: number, writing: () => boolean): Registers {
  async function inGap<Result>(transfer: () => Promise<Result>): Promise<Result> {
    while (writing()) await sleep(1);
    return transfer();
  }
  return {
    readByte: (register) => inGap(() => bus.readByte(address, register)),
    readWord: (register) => inGap(() => bus.readWord(address, register)).then(swapped),
    writeWord: (register, value) => inGap(() => bus.writeWord(address, register, swapped(value))),
  };
}

/** It never fails: what went wrong is the reading's `problem`. */
export async function readBattery(
  battery: BatteryConfig,
  output: Config['output'],
  { writing = () => false, open = openI2c }: MeterOptions = {},
): Promise<BatteryReading> {
  const address = addressOf(battery);
  const number = busNumber(busOf(battery, output));
  if (number === undefined)
    return { problem: 'this is no Raspberry Pi, so name its I²C bus in battery.device' };
  try {
    const bus = await open(number);
    const registers = registersOf(bus, address, writing);
    return await READ_CHIP[battery.chip](registers, battery).finally(() => bus.close());
  } catch (error) {
    if (error instanceof Failure) return { problem: error.message };
    const where = `0x${address.toString(16)} on /dev/i2c-${number}`;
    return {
      problem: `no answer at ${where} (${codeOf(error) ?? messageOf(error)}). ${i2cCure(error, number)}`,
    };
  }
}

/** One reading at a time, until the signal ends it. A chip that hangs holds up only the next reading. */
export async function watchBattery(
  battery: BatteryConfig,
  output: Config['output'],
  options: MeterOptions,
  onReading: (reading: BatteryReading) => void,
): Promise<void> {
  while (!options.signal?.aborted) {
    const startMs = nowMs();
    const reading = await readBattery(battery, output, options);
    if (!options.signal?.aborted) onReading(reading);
    await sleep(Math.max(BATTERY_EVERY_MS / 2, startMs + BATTERY_EVERY_MS - nowMs()), null, { ref: false });
  }
}
