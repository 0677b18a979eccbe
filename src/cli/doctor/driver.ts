/** Whether the driver could open its device. None of this sets a pin or sends a channel frame. */
import { accessSync, constants, statSync } from 'node:fs';
import type { Config } from '../../config/load.ts';
import type { DriverName } from '../../guard/outputs/choose.ts';
import { CRSF } from '../../guard/outputs/flight/crsf.ts';
import { MSP } from '../../guard/outputs/flight/msp.ts';
import { loadSerialport, serialFailure } from '../../guard/outputs/flight/serial-line.ts';
import { anyAnswer, silenceAdvice } from '../../guard/outputs/flight/silence.ts';
import { reachChip } from '../../guard/outputs/pca9685/driver.ts';
import { COMMAND, connectPigpiod } from '../../guard/outputs/pigpio/daemon-socket.ts';
import { pigpioObstacle } from '../../guard/outputs/pigpio/library.ts';
import { Failure } from '../../system/errors.ts';
import { attempt, type Finding } from './finding.ts';
import { lookAtPwm } from './pwm.ts';

function pigpio(_config: Config, running: boolean): string {
  if (running) return 'pigpio is in use by that flybridge.';
  const obstacle = pigpioObstacle();
  if (obstacle) throw new Failure(obstacle);
  return 'The pigpio addon loads, and nothing else holds the library.';
}

async function pigpiod({ output }: Config): Promise<string> {
  const socket = await connectPigpiod(output);
  try {
    return `${socket.name} answers, version ${await socket.demand('its version', COMMAND.PIGPV)}.`;
  } finally {
    socket.end();
  }
}

async function pca9685({ output }: Config): Promise<string> {
  await (await reachChip(output)).close();
  return `A chip answers at 0x${output.address.toString(16)}.`;
}

/** The port is not opened here: that would change its speed and throw away what is waiting in it. */
async function serial({ output }: Config): Promise<string> {
  const path = output.device as string;
  await loadSerialport();
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    if (!statSync(path).isCharacterDevice()) throw new Error('it is not a device');
  } catch (error) {
    throw serialFailure(path, error);
  }
  return `${path} is there, and this user may use it.`;
}

/** Only for a port that nothing else uses. Silence is a warning, because the channels may still get through. */
export async function askFlightController(name: 'crsf' | 'msp', { output }: Config): Promise<Finding> {
  const protocol = name === 'crsf' ? CRSF : MSP;
  let silent = false;
  const finding = await attempt('telemetry', async () => {
    silent = !(await anyAnswer(protocol, output));
    return silent ? silenceAdvice(protocol, output) : `A flight controller answers on ${output.device}.`;
  });
  return silent ? { ...finding, level: 'warn' } : finding;
}

export const LOOK_AT_DEVICE: Record<
  DriverName,
  (config: Config, running: boolean) => string | Promise<string>
> = {
  pigpio,
  pigpiod,
  pwm: lookAtPwm,
  pca9685,
  crsf: serial,
  msp: serial,
};
