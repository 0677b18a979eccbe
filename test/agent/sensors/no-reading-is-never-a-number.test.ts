import { expect, test } from 'vitest';
import { crc8 } from '../../../src/system/w1/ids.ts';
import { decodeScratchpad, decodeW1Slave } from '../../../src/system/w1/scratchpad.ts';
import { bytes, capture } from '../../system/netlink/captures.ts';

const sealed = (hex: string) => hex + crc8(bytes(hex)).toString(16).padStart(2, '0');

test.each([
  ['50054b467fff0c101c', { problem: 'power-on value' }],
  ['50054b467fff1010bd', { celsius: 85 }],
  ['000000000000000000', { problem: 'the data line is held low' }],
  ['ffffffffffffffffff', { problem: 'no answer' }],
  ['fbff4b467fff0c1006', { celsius: -0.3125 }],
  ['fbff4b467fff0c1007', { problem: 'bad CRC' }],
  ['fbff4b467fff0c10', { problem: 'no answer' }],
  [sealed('00004b467fff1010'), { celsius: 0 }],
  [sealed('ff074b467fff0c10'), { problem: 'too little power' }],
  [sealed('e0074b467fff1010'), { celsius: 126 }],
  [sealed('00084b467fff1010'), { problem: 'out of range' }],
  [sealed('90fc4b467fff1010'), { celsius: -55 }],
  [sealed('8ffc4b467fff0110'), { problem: 'out of range' }],
  // 9 bits of resolution.
  [sealed('7f014b461fff0110'), { celsius: 23.5 }],
])('the scratchpad %s is %j', (hex, reading) => {
  expect(decodeScratchpad(bytes(hex))).toEqual(reading);
});

test.each([
  ['sysfs_positive', 23.125],
  ['sysfs_negative', -10.125],
  ['sysfs_small_negative', -0.0625],
  ['sysfs_true_85', 85],
  ['sysfs_power_on_85', undefined],
  ['sysfs_power_on_85_features_1', undefined],
  ['sysfs_bad_crc', undefined],
  ['sysfs_unplugged_still_listed', undefined],
  ['sysfs_unplugged_empty_bus', undefined],
])("the kernel's w1_slave in %s gives %s", (name, celsius) => {
  const reading = decodeW1Slave(capture(name).expected.files.w1_slave.content);
  expect(reading).toEqual(celsius === undefined ? { problem: expect.any(String) } : { celsius });
});
