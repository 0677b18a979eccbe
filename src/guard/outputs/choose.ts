import { realpathSync } from 'node:fs';
import { isLoopback } from '../../config/address.ts';
import { driverShares } from '../../config/driver-shares.ts';
import type { Config } from '../../config/load.ts';
import { detectBoard } from '../../system/board.ts';
import { Failure } from '../../system/errors.ts';
import type { Log } from '../../system/log.ts';
import type { Driver, DriverChoice, DriverContext } from './driver.ts';
import { loadPigpio, pigpioHolder } from './pigpio/library.ts';
import { pwmTable } from './pwm/boards.ts';
import { canPulseAll } from './pwm/lines.ts';

export type DriverName = Exclude<Config['output']['driver'], 'auto'>;

const OPENERS: Record<DriverName, (context: DriverContext) => Promise<Driver>> = {
  pigpio: async (context) => (await import('./pigpio/in-process.ts')).openPigpio(context),
  pigpiod: async (context) => (await import('./pigpio/daemon.ts')).openPigpiod(context),
  pwm: async (context) => (await import('./pwm/driver.ts')).openPwm(context),
  pca9685: async (context) => (await import('./pca9685/driver.ts')).openPca9685(context),
  crsf: async (context) => (await import('./flight/crsf.ts')).openCrsf(context),
  msp: async (context) => (await import('./flight/msp.ts')).openMsp(context),
};

/** The driver that the config asks for. Its code is loaded only when it is opened. */
export function chooseDriver(config: Config, log: Pick<Log, 'info'>): DriverChoice & { name: DriverName } {
  let name = config.output.driver;
  if (name === 'auto') {
    const [picked, why] = pickByBoard(config);
    log.info(`Chose the ${picked} driver: ${why}.`);
    name = picked;
  }
  return { name, resources: [resourceOf(name, config.output)], open: OPENERS[name] };
}

/** The driver of every channel: one, or the header's and a PCA9685's joined. */
export function chooseOutputs(config: Config, log: Pick<Log, 'info'>): DriverChoice {
  const shares = driverShares(config).map((share) => ({ config: share, choice: chooseDriver(share, log) }));
  const [first] = shares;
  if (first?.config === config) return first.choice;
  return {
    name: shares.map(({ choice }) => choice.name).join('+'),
    resources: shares.flatMap(({ choice }) => choice.resources),
    open: async (context) => (await import('./joined.ts')).openJoined(shares, context),
  };
}

function pickByBoard({ vehicle }: Config): [name: DriverName, why: string] {
  const board = detectBoard();
  const table = pwmTable(board);
  if (!table) {
    throw new Failure(
      `No output driver can be picked: this is not a Raspberry Pi or a known Orange Pi but ${board.model}. ` +
        'Set output.driver to "pwm", "pca9685", "pigpiod", "crsf" or "msp", or try it with no pins: "flybridge bench".',
    );
  }
  if (board.kind !== 'pi') return ['pwm', `pigpio cannot work on ${board.model}`];
  if (pigpioHolder()?.name === 'pigpiod') return ['pigpiod', `the daemon is running on this ${board.model}`];
  if (!loadPigpio() && canPulseAll(table, { vehicle }))
    return ['pwm', `this ${board.model} lacks pigpio, and its kernel can pulse every pin in use`];
  return ['pigpio', `it can pulse any pin of this ${board.model}`];
}

function resourceOf(name: DriverName, { host, port, device, address }: Config['output']): string {
  if (name === 'pca9685') return `the PCA9685 at 0x${address.toString(16)} on ${device ?? '/dev/i2c-1'}`;
  if (name === 'crsf' || name === 'msp') return trueName(device as string);
  if (name === 'pigpiod' && !(isLoopback(host) && port === 8888))
    return `pigpiod at ${isLoopback(host) ? 'localhost' : host}:${port}`;
  // pigpio, the board's own daemon and the kernel's PWM all reach the same header.
  return 'gpio';
}

/** A serial port has several names: /dev/serial0, /dev/serial/by-id/… */
export function trueName(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
