/** Decides which stored settings are in use. Whatever was stored, the result is a config that starts. */
import { messageOf } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import type { Config } from '../parse.ts';
import { isOfVehicle, type Setting, vehicleName, withSettings, written } from './overlay.ts';
import { choosesVehicle } from './settable.ts';

export interface Resolved {
  /** The owner's file alone. */
  owners: Config;
  config: Config;
  used: Setting[];
  /** For each setting that is left out, why. */
  unused: string[];
}

export function overText(value: unknown): string {
  return JSON.stringify(value ?? null);
}

/** Leaves out each setting whose key the owner has edited since. */
export function notOverruled({ tables }: Config, settings: readonly Setting[]): Setting[] {
  return settings.filter(({ path, over }) => over === overText(written(tables, settings, path)));
}

/** End points, or a width and a height, fit only together. So a table's keys are tried at once before one by one. */
function byTable(settings: readonly Setting[]): Setting[][] {
  const tables = new Map<string, Setting[]>();
  for (const setting of settings) {
    const table = setting.path.slice(0, setting.path[0] === 'video' ? 1 : 2).join('.');
    tables.set(table, [...(tables.get(table) ?? []), setting]);
  }
  return [...tables.values()];
}

export function resolveSettings(owners: Config, stored: readonly Setting[]): Resolved {
  const result: Resolved = { owners, config: owners, used: [], unused: [] };
  const leaveOut = ({ path, value }: Setting, why: string): void => {
    result.unused.push(
      printable(`${path.join('.')} = ${JSON.stringify(value)} from the page is not used: ${why}`),
    );
  };
  const take = (settings: readonly Setting[]): string | undefined => {
    try {
      if (settings.length > 0) result.config = withSettings(owners, [...result.used, ...settings]);
      result.used.push(...settings);
      return undefined;
    } catch (error) {
      return messageOf(error).split('\n')[0];
    }
  };
  const takeEach = (settings: readonly Setting[]): void => {
    for (const setting of settings) {
      const why = take([setting]);
      if (why !== undefined) leaveOut(setting, why);
    }
  };

  const standing = notOverruled(owners, stored);
  for (const setting of stored)
    if (!standing.includes(setting)) leaveOut(setting, 'the config has changed this key since.');
  takeEach(standing.filter(({ path }) => choosesVehicle(path)));
  const rest = standing.filter((setting) => {
    const forAnother = isOfVehicle(setting.path) && setting.vehicle !== vehicleName(result.config);
    if (forAnother) leaveOut(setting, `it was set for ${setting.vehicle}.`);
    return !forAnother && !choosesVehicle(setting.path);
  });
  if (take(rest) === undefined) return result;
  for (const table of byTable(rest)) if (take(table) !== undefined) takeEach(table);
  return result;
}
