import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/load.ts';

/** All that a driver and the battery's meter read once, when they open. */
function wiringOf({ output, battery, vehicle }: Config): unknown {
  const channels = vehicle.channels.map(({ name, pin, driver, motor, centerUs }) => ({
    name,
    pin,
    driver,
    motor: motor && { ...motor, centerUs },
  }));
  return { output, battery, channels, preset: vehicle.preset, kit: vehicle.kit };
}

/** How much has to start again for a change to take effect. New outputs need a new agent too. */
export function reachOf(from: Config, to: Config): 'nothing' | 'agent' | 'outputs' {
  if (!isDeepStrictEqual(wiringOf(from), wiringOf(to))) return 'outputs';
  return isDeepStrictEqual([from.video, from.sensors], [to.video, to.sensors]) ? 'nothing' : 'agent';
}
