import { expect, test } from 'vitest';
import { calibrate } from '../../../src/cli/doctor/calibrate.ts';
import { parseConfig } from '../../../src/config/parse.ts';

const MIXED = 'kit = "l298n"\nchannels.pan = { pin = 0, driver = "pca9685" }';

test.each([
  ['preset = "car"', 0, undefined, /Only a PCA9685 needs this/],
  ['kit = "jetbot"', 3, undefined, /an output that no channel uses. Allowed: 4, 5,/],
  [MIXED, 16, undefined, /an output that no channel uses. Allowed: 1, 2,/],
  [MIXED, 1, 27, /--wire takes a pin that no channel uses/],
])('%j refuses output %i with the wire %s', async (toml, output, wire, message) => {
  await expect(calibrate(parseConfig(toml, 'test'), output, wire)).rejects.toThrow(message);
});
