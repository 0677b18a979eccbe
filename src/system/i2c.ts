/** Opening an I²C bus, and the cures for what goes wrong there. */
import type { PromisifiedBus } from 'i2c-bus';
import { detectBoard } from './board.ts';
import { codeOf, Failure } from './errors.ts';

/** With no device named it is a Pi's header bus. No other board has a default. */
export function busNumber(device: string | undefined): number | undefined {
  if (device !== undefined) return Number(device.split('-')[1]);
  return detectBoard().kind === 'other' ? undefined : 1;
}

/** The device itself is opened at the first transfer. */
export async function openI2c(number: number): Promise<PromisifiedBus> {
  const { openPromisified } = await import('i2c-bus').catch(() => {
    throw new Failure(
      'The i2c-bus package is missing. Install g++, make and python3, then run "npm install".',
    );
  });
  return openPromisified(number);
}

export function i2cCure(error: unknown, number: number): string {
  const cures: Record<string, string> = {
    ENOENT:
      detectBoard().kind === 'other'
        ? 'Enable the overlay of that bus and reboot, then run "sudo modprobe i2c-dev".'
        : 'Run "sudo raspi-config nonint do_i2c 0", and reboot.',
    EACCES: 'Start flybridge with sudo, or run "sudo usermod -aG i2c $USER" and log in again.',
    EBUSY: 'A kernel driver has it. Remove its overlay.',
  };
  return (
    cures[codeOf(error) ?? ''] ??
    `Check SDA, SCL, VCC and ground. "i2cdetect -y ${number}" shows what answers.`
  );
}
