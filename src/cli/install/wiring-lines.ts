/** What a card needs for the things on the header other than PWM: an I²C bus, and motors that stay still at boot. */

import { isLoopback } from '../../config/address.ts';
import { driverShares } from '../../config/driver-shares.ts';
import type { Config } from '../../config/load.ts';
import { pinNumbers } from '../../config/pins.ts';
import type { Channel } from '../../protocol/vehicle.ts';

export function usesI2c(config: Config): boolean {
  return config.battery?.enabled || driverShares(config).some(({ output }) => output.driver === 'pca9685');
}

/** The channels whose pins are this board's own GPIOs. */
export function headerChannels(config: Config): Channel[] {
  return driverShares(config)
    .filter(({ output }) => ['auto', 'pwm', 'pigpio', 'pigpiod'].includes(output.driver))
    .filter(({ output }) => output.device === undefined && isLoopback(output.host))
    .flatMap(({ vehicle }) => vehicle.channels);
}

/** For every model's part of config.txt. The firmware drives a motor's pins low long before Linux starts. */
export function wiringLines(config: Config): string[] {
  const low = pinNumbers(headerChannels(config).filter(({ motor }) => motor));
  return [
    ...(usesI2c(config) ? ['dtparam=i2c_arm=on'] : []),
    ...(low.length > 0 ? [`gpio=${low.join(',')}=op,dl`] : []),
  ];
}
