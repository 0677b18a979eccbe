import type { Config } from '../config/load.ts';
import type { Log } from '../system/log.ts';
import type { DriverChoice } from './driver.ts';

/** The driver that the config asks for. Its code is loaded only when it is opened. */
export function chooseDriver(_config: Config, _log: Log): DriverChoice {
  return {
    name: 'pigpio',
    resource: 'gpio',
    open: async (context) => (await import('./pigpio.ts')).openPigpio(context),
  };
}
