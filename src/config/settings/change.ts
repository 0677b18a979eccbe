/** Works a request into the settings that are in use. */
import { isDeepStrictEqual } from 'node:util';
import { samePath, treeOf, valueAt } from '../../protocol/tables.ts';
import { UsageError } from '../../system/errors.ts';
import { KIT_PRESET } from '../kits.ts';
import { isOfVehicle, type Setting, vehicleName, withSettings, withVehicle, written } from './overlay.ts';
import { overText, type Resolved } from './resolve.ts';
import { type Change, choosesVehicle } from './settable.ts';
import { listValues } from './values.ts';

/** A kit and a preset are one choice. GET gives a kit with its preset, and that may be sent back. */
function vehicleChoice(changes: readonly Change[]): Change | undefined {
  const [preset, kit] = ['preset', 'kit'].map((key) => changes.find(({ path }) => samePath(path, [key])));
  if (!kit?.value) return preset ?? kit;
  if (preset?.value && preset.value !== KIT_PRESET)
    throw new UsageError('preset: a kit brings its own. Send a preset or a kit, not both.');
  return kit;
}

function withChoice({ owners, config, used }: Resolved, { path, value }: Change): Setting[] {
  const isOwners = value === null || value === (path[0] === 'kit' ? owners.vehicle.kit : vehicleName(owners));
  const chosen = isOwners ? [] : [{ path, value, over: overText(written(owners.tables, [], path)) }];
  const same = vehicleName(withVehicle(owners, chosen)) === vehicleName(config);
  // One vehicle's end points mean nothing on another.
  return [
    ...chosen,
    ...used.filter((each) => !choosesVehicle(each.path) && (same || !isOfVehicle(each.path))),
  ];
}

/** A sensor that the page names anew keeps the limits that the page gave it. */
function withNewNames({ config }: Resolved, settings: Setting[], changes: readonly Change[]): Setting[] {
  const isId = ({ path }: Change): boolean => path[0] === 'sensors' && path[2] === 'id';
  return settings.flatMap((setting) => {
    const [section, name = '', ...rest] = setting.path;
    const id = valueAt(config.sensors, [name, 'id']);
    const renamed = section === 'sensors' && changes.find((change) => isId(change) && change.value === id);
    return [renamed ? { ...setting, path: [section, renamed.path[1] ?? name, ...rest] } : setting];
  });
}

/** It throws a UsageError unless the whole request fits. */
export function changeSettings(now: Resolved, changes: readonly Change[]): Resolved {
  const { owners } = now;
  const choice = vehicleChoice(changes);
  let used = withNewNames(now, choice ? withChoice(now, choice) : now.used, changes);
  const plain = withVehicle(owners, used);
  const plainValues = treeOf(listValues(plain));
  const named = [...changes, ...used].flatMap(({ path, value }) => (value === null ? [] : [{ path, value }]));
  for (const { path, value } of changes.filter((change) => !choosesVehicle(change.path))) {
    used = used.filter((setting) => !samePath(setting.path, path));
    // What the config gives anyway is not stored, so it goes on following the config.
    const given = written(plainValues, named, path);
    const isName = path[2] === 'id' && valueAt(plainValues, path) !== value;
    if (value === null || (isDeepStrictEqual(value, given) && !isName)) continue;
    const over = overText(written(owners.tables, named, path));
    used.push({ path, value, over, ...(isOfVehicle(path) && { vehicle: vehicleName(plain) }) });
  }
  return { owners, config: withSettings(owners, used), used, unused: [] };
}
