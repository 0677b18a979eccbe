import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { PRESET_NAMES } from '../../../src/config/presets.ts';

const parse = (output: string, top = '') => parseConfig(`${top}\n[output]\n${output}`, 'my.toml');

test.each(PRESET_NAMES)('the %s preset is valid with every driver, on any machine', (preset) => {
  for (const driver of ['auto', 'pigpio', 'pigpiod', 'pwm', 'pca9685', 'crsf', 'msp']) {
    const device = ['crsf', 'msp'].includes(driver) ? 'device = "/dev/ttyFC"' : '';
    expect(parse(`driver = "${driver}"\n${device}`, `preset = "${preset}"`).output.driver).toBe(driver);
  }
});

test.each([
  ['driver = "crsf"', /output.device: is missing/],
  ['device = "/dev/ttyACM0"', /output.device: driver "auto" has no device/],
  ['host = "rover"', /output.host: driver "auto" has no host/],
  ['driver = "pca9685"\ndevice = "/dev/ttyS0"', /not an I²C bus/],
  ['driver = "pca9685"\naddress = 40', /output.address: 40 is not allowed.*0x40 to 0x7f/],
  ['driver = "pca9685"\n[channels.roll]\npin = 16', /roll.pin: driver "pca9685" has no pin 16/],
  ['driver = "pigpio"\n[channels.roll]\npin = 32', /Allowed: 0 to 31/],
  ['driver = "pigpio"\nframe_hz = 100', /Allowed: 50\. For another rate/],
  ['driver = "crsf"\ndevice = "/dev/ttyFC"\nframe_hz = 149', /Allowed: 150 to 500/],
  ['driver = "pwm"\ndevice = "pwmchip0"', /chip numbers change/],
  ['driver = "pwm"\nframe_hz = 400\n[channels.roll]\nmax = 2401', /roll.max: 2401 does not fit.*up to 2400/],
  ['[channels.light]', /light.pin: is missing/],
  [
    `driver = "msp"\ndevice = "/dev/ttyFC"\n${[...'abcdefghijklm'].map((name) => `[channels.${name}]\n`).join('')}`,
    /there are 13 besides/,
  ],
])('%j is refused', (output, message) => {
  expect(() => parse(output)).toThrow(message);
});
