/** Which of the settable keys this vehicle has, and their values. */
import { isArmSwitch } from '../../control/carry.ts';
import type { SettingValue } from '../../protocol/settings.ts';
import type { Channel, Control } from '../../protocol/vehicle.ts';
import type { Config } from '../parse.ts';
import { SETTABLE } from './settable.ts';

export interface Value {
  path: string[];
  value: SettingValue | undefined;
}

type Values = Record<string, SettingValue | undefined>;

function controlValues({ mode, expo, deadband, keys }: Control): Values {
  const steps = { 'keys.decrease': keys.decrease, 'keys.increase': keys.increase };
  return mode === 'switch' ? { 'keys.toggle': keys.toggle, ...steps } : { expo, deadband, ...steps };
}

function widthValues(channel: Channel, own: Control | undefined): Values {
  // Reversed or narrowed, the position that Stop sends could be the one that arms.
  if (own?.mode === 'switch' && (isArmSwitch(own) || own.motor)) return {};
  const { reverse, minUs: min, centerUs: center, maxUs: max } = channel;
  // An H-bridge stands still at its centre, whatever that is.
  return channel.motor ? { reverse, min, max } : { reverse, min, center, max };
}

function under(above: string[], values: Values): Value[] {
  return Object.entries(values).map(([key, value]) => ({ path: [...above, ...key.split('.')], value }));
}

function picked<Key extends string>(
  table: Partial<Record<Key, SettingValue | undefined>>,
  keys: readonly Key[],
): Values {
  return Object.fromEntries(keys.map((key) => [key, table[key]]));
}

export function listValues({ vehicle, video, sensors }: Config): Value[] {
  const { channels, controls, kit, preset } = vehicle;
  const inputs = controls.filter(({ name }) => !channels.some((channel) => channel.name === name));
  return [
    ...under([], { preset, kit }),
    ...channels.flatMap((channel) => {
      const own = controls.find(({ name }) => name === channel.name);
      return under(['channels', channel.name], {
        ...widthValues(channel, own),
        ...(own && controlValues(own)),
      });
    }),
    ...inputs.flatMap((input) => under(['inputs', input.name], controlValues(input))),
    ...under(['video'], picked(video, SETTABLE.video)),
    ...Object.entries(sensors).flatMap(([name, sensor]) =>
      under(['sensors', name], picked(sensor, SETTABLE.sensors)),
    ),
  ];
}
