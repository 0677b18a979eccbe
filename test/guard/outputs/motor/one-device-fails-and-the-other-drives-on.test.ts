import { expect, test } from 'vitest';
import { driverShares } from '../../../../src/config/driver-shares.ts';
import { parseConfig } from '../../../../src/config/parse.ts';
import { openJoined } from '../../../../src/guard/outputs/joined.ts';

const config = parseConfig(
  'kit = "l298n"\nchannels.pan = { pin = 0, driver = "pca9685" }\nchannels.light.pin = 5',
  'test',
);

function rig() {
  const faults = [];
  const devices = driverShares(config).map((share) => {
    const device = { widthsUs: undefined, closed: false, broken: false, onFault: undefined };
    const obey = (change) => {
      if (device.broken) throw new Error(`${share.output.driver} broke`);
      Object.assign(device, change);
    };
    const open = async ({ onFault }) => {
      obey({ onFault });
      return { write: (widthsUs) => obey({ widthsUs }), close: async () => obey({ closed: true }) };
    };
    return Object.assign(device, { config: share, choice: { open } });
  });
  return {
    devices,
    faults,
    open: () => openJoined(devices, { config, onFault: (fault) => faults.push(fault) }),
  };
}

test('each device gets its own channels, also when the other fails', async () => {
  const { devices, open } = rig();
  const driver = await open();
  driver.write([1001, 1002, 1003, 1004]);
  expect(devices.map(({ widthsUs }) => widthsUs)).toEqual([[1001, 1002, 1004], [1003]]);
  devices[0].broken = true;
  expect(() => driver.write([0, 0, 0, 0])).toThrow('auto broke');
  await expect(driver.close()).rejects.toThrow('auto broke');
  expect(devices[1]).toMatchObject({ widthsUs: [0], closed: true });
});

test('arming stays barred until both work', async () => {
  const { devices, faults, open } = rig();
  await open();
  devices[0].onFault('a');
  devices[1].onFault('b');
  devices[0].onFault(null);
  devices[1].onFault(null);
  expect(faults).toEqual(['a', 'a', 'b', null]);
});

test('a device that cannot be opened does not keep the other from being silenced', async () => {
  const { devices, open } = rig();
  devices[0].broken = true;
  await expect(open()).rejects.toThrow('auto broke');
  expect(devices[1].closed).toBe(true);
});
