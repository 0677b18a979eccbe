/** A PCA9685 on an I²C bus. Its pulses outlive this process. The whole chip is ours: unused outputs are off. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { PromisifiedBus } from 'i2c-bus';
import { chipHz } from '../../../config/driver-shares.ts';
import type { Config } from '../../../config/load.ts';
import { codeOf, Failure, messageOf } from '../../../system/errors.ts';
import { busNumber, i2cCure, openI2c } from '../../../system/i2c.ts';
import { type Connection, keepConnected } from '../connection.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { ChipOutputs } from './outputs.ts';

export type Bus = Pick<PromisifiedBus, 'readByte' | 'writeByte' | 'writeI2cBlock' | 'close'>;

const MODE1 = 0x00;
const MODE2 = 0x01;
const PRESCALE = 0xfe;
const AUTO_INCREMENT = 0x20;
const SLEEP = 0x10;
const PUSH_PULL = 0x04;
const LEAST_PRESCALE = 3;

export async function openPca9685(
  context: DriverContext,
  openBus: typeof reachChip = reachChip,
): Promise<Driver> {
  const { config } = context;
  const connect = async (): Promise<Connection> => {
    const bus = await openBus(config.output);
    try {
      return await setUp(bus, config);
    } catch (error) {
      await bus.close();
      throw error;
    }
  };
  const driver = await keepConnected('The PCA9685', connect, context);
  return Object.assign(driver, { writingI2c: () => driver.writing });
}

/** Opens the bus and reads one register, which moves nothing. */
export async function reachChip({ device, address }: Config['output']): Promise<Bus> {
  const number = busNumber(device);
  if (number === undefined)
    throw new Failure('Name the I²C bus in output.device, such as "/dev/i2c-2". "i2cdetect -l" lists them.');
  const bus = await openI2c(number);
  try {
    await bus.readByte(address, MODE1);
    return bus;
  } catch (error) {
    await bus.close();
    const other = codeOf(error) === 'EBUSY' ? ' Or set output.driver = "pwm".' : '';
    throw new Failure(
      `The PCA9685 at 0x${address.toString(16)} on /dev/i2c-${number} cannot be reached: ${messageOf(error)}. ${i2cCure(error, number)}${other}`,
    );
  }
}

/** The chip divides its clock by this plus one, and counts to 4096 in a frame. */
export function prescaleOf(config: Config): number {
  return Math.max(LEAST_PRESCALE, Math.round(config.output.oscillator_hz / (4096 * chipHz(config))) - 1);
}

async function setUp(bus: Bus, config: Config): Promise<Connection> {
  const { output, vehicle } = config;
  const { address, oscillator_hz } = output;
  const prescale = prescaleOf(config);
  const countsPerUs = oscillator_hz / 1e6 / (prescale + 1);
  const failed = (error: unknown): never => {
    throw new Failure(`The PCA9685 does not answer: ${messageOf(error)}`);
  };
  const get = (register: number): Promise<number> => bus.readByte(address, register).catch(failed);
  const set = (register: number, value: number): Promise<void> =>
    bus.writeByte(address, register, value).catch(failed);
  const outputs = new ChipOutputs(bus, address, vehicle.channels, countsPerUs);

  const asleep = (await get(MODE1)) & SLEEP;
  await set(MODE1, AUTO_INCREMENT | asleep);
  await outputs.silence().catch(failed);
  if ((await get(PRESCALE)) !== prescale) {
    // The prescaler can be set only in sleep, which would cut a running pulse short.
    if (!asleep) await sleep(50);
    await set(MODE1, AUTO_INCREMENT | SLEEP);
    await set(PRESCALE, prescale);
    if ((await get(PRESCALE)) !== prescale)
      throw new Failure(
        `What answers at 0x${address.toString(16)} is not a PCA9685. Correct output.address.`,
      );
  }
  await set(MODE2, PUSH_PULL);
  await set(MODE1, AUTO_INCREMENT);
  // The oscillator needs 500 µs.
  await sleep(2);

  return {
    put: (widthsUs) => outputs.put(widthsUs).catch(failed),
    async check(): Promise<void> {
      // A chip that lost power comes back asleep, and takes every write without making a pulse.
      if (((await get(MODE1)) & (AUTO_INCREMENT | SLEEP)) !== AUTO_INCREMENT)
        throw new Error('The PCA9685 was reset, perhaps by a dip in its supply');
    },
    close: () =>
      outputs
        .lowerMotors()
        .catch(failed)
        .finally(() => bus.close()),
  };
}
