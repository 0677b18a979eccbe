/** A PCA9685 on an I²C bus. Its pulses outlive this process. The whole chip is ours: unused outputs are off. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { PromisifiedBus } from 'i2c-bus';
import type { Config } from '../../../config/load.ts';
import { detectBoard } from '../../../system/board.ts';
import { codeOf, Failure, messageOf } from '../../../system/errors.ts';
import { type Connection, keepConnected } from '../connection.ts';
import { type Driver, type DriverContext, SERVO_HZ } from '../driver.ts';

export type Bus = Pick<PromisifiedBus, 'readByte' | 'writeByte' | 'writeI2cBlock' | 'close'>;

const MODE1 = 0x00;
const MODE2 = 0x01;
const OUTPUT0 = 0x06;
const PRESCALE = 0xfe;
const AUTO_INCREMENT = 0x20;
const SLEEP = 0x10;
const PUSH_PULL = 0x04;
const FULLY_OFF = 0x1000;
const OUTPUTS = 16;
/** An SMBus block holds 32 bytes, and an output takes four. */
const OUTPUTS_PER_TRANSFER = 8;

export function openPca9685(context: DriverContext, openBus: typeof reachChip = reachChip): Promise<Driver> {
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
  return keepConnected('The PCA9685', connect, context);
}

/** Opens the bus and reads one register, which moves nothing. */
export async function reachChip({ device, address }: Config['output']): Promise<Bus> {
  const onPi = detectBoard().kind !== 'other';
  if (device === undefined && !onPi)
    throw new Failure('Name the I²C bus in output.device, such as "/dev/i2c-2". "i2cdetect -l" lists them.');
  const number = Number(device?.split('-')[1] ?? 1);
  const { openPromisified } = await import('i2c-bus').catch(() => {
    throw new Failure(
      'The i2c-bus package is missing. Install g++, make and python3, then run "npm install".',
    );
  });
  const bus = await openPromisified(number);
  try {
    await bus.readByte(address, MODE1);
    return bus;
  } catch (error) {
    await bus.close();
    const cures: Record<string, string> = {
      ENOENT: onPi
        ? 'Run "sudo raspi-config nonint do_i2c 0", and reboot.'
        : 'Enable the overlay of that bus and reboot, then run "sudo modprobe i2c-dev".',
      EACCES: 'Start flybridge with sudo, or run "sudo usermod -aG i2c $USER" and log in again.',
      EBUSY: 'A kernel driver has it. Remove its overlay, or set output.driver = "pwm".',
    };
    const wiring = `Check SDA, SCL, VCC and ground. "i2cdetect -y ${number}" shows what answers.`;
    throw new Failure(
      `The PCA9685 at 0x${address.toString(16)} on /dev/i2c-${number} cannot be reached: ${messageOf(error)}. ${cures[codeOf(error) ?? ''] ?? wiring}`,
    );
  }
}

async function setUp(bus: Bus, { output, vehicle }: Config): Promise<Connection> {
  const { address, oscillator_hz, frame_hz = SERVO_HZ } = output;
  const prescale = Math.round(oscillator_hz / (4096 * frame_hz)) - 1;
  const countsPerUs = oscillator_hz / 1e6 / (prescale + 1);
  const failed = (error: unknown): never => {
    throw new Failure(`The PCA9685 does not answer: ${messageOf(error)}`);
  };
  const get = (register: number): Promise<number> => bus.readByte(address, register).catch(failed);
  const set = (register: number, value: number): Promise<void> =>
    bus.writeByte(address, register, value).catch(failed);
  const written: (number | undefined)[] = [];

  /** Each pulse starts at count 0, so an output's four bytes are two zeros and the count at which it ends. */
  async function put(widthsUs: readonly number[]): Promise<void> {
    const ends = new Array<number>(OUTPUTS).fill(FULLY_OFF);
    for (const [i, { pin }] of vehicle.channels.entries())
      ends[pin as number] = Math.round((widthsUs[i] ?? 0) * countsPerUs) || FULLY_OFF;
    let failure: unknown;
    for (let first = 0; first < OUTPUTS; first++) {
      if (ends[first] === written[first]) continue;
      const reach = ends.slice(first, first + OUTPUTS_PER_TRANSFER);
      const run = reach.slice(0, reach.findLastIndex((end, i) => end !== written[first + i]) + 1);
      const bytes = Buffer.from(run.flatMap((end) => [0, 0, end & 0xff, end >> 8]));
      const ok = await bus
        .writeI2cBlock(address, OUTPUT0 + 4 * first, bytes.length, bytes)
        .catch((error: unknown) => {
          failure ??= error;
        });
      for (const [i, end] of run.entries()) written[first + i] = ok ? end : undefined;
      first += run.length - 1;
    }
    if (failure) failed(failure);
  }

  const asleep = (await get(MODE1)) & SLEEP;
  await set(MODE1, AUTO_INCREMENT | asleep);
  await put([]);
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
    put,
    async check(): Promise<void> {
      // A chip that lost power comes back asleep, and takes every write without making a pulse.
      if (((await get(MODE1)) & (AUTO_INCREMENT | SLEEP)) !== AUTO_INCREMENT)
        throw new Error('The PCA9685 was reset, perhaps by a dip in its supply');
    },
    close: () => bus.close(),
  };
}
