/** Lays what the page has set over the owner's config. */
import type { SettingValue } from '../../protocol/settings.ts';
import { isTable, samePath, setAt, type Table, valueAt } from '../../protocol/tables.ts';
import { UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { withPreset } from '../inherit.ts';
import { type Config, parseConfig } from '../parse.ts';
import { motorRuleProblems } from './motor-rules.ts';
import { choosesVehicle, isSettable } from './settable.ts';
import { listValues } from './values.ts';

export interface Setting {
  path: string[];
  value: SettingValue;
  /** What the config had for this key when the page set it, as JSON. Once that differs, the config wins. */
  over: string;
  /** For a key of a channel or input: the preset or kit that it was set for. */
  vehicle?: string | undefined;
}

export function vehicleName({ vehicle }: Config): string {
  return vehicle.kit ?? vehicle.preset;
}

export function isOfVehicle(path: readonly string[]): boolean {
  return path[0] === 'channels' || path[0] === 'inputs';
}

/** The config's name for a sensor that the page may have given another. */
function ownersName(
  tables: Table,
  settings: readonly Pick<Setting, 'path' | 'value'>[],
  name: string,
): string {
  const id = settings.find(({ path }) => samePath(path, ['sensors', name, 'id']))?.value;
  const named = Object.entries(isTable(tables.sensors) ? tables.sensors : {});
  return named.find(([, table]) => id !== undefined && valueAt(table, ['id']) === id)?.[0] ?? name;
}

/** What the owner has written for this key, if anything. */
export function written(
  tables: Table,
  settings: readonly Pick<Setting, 'path' | 'value'>[],
  path: readonly string[],
): unknown {
  const [section, name = '', ...rest] = path;
  if (choosesVehicle(path)) return tables.kit ?? tables.preset;
  return valueAt(
    tables,
    section === 'sensors' ? [section, ownersName(tables, settings, name), ...rest] : path,
  );
}

/** The config's tables for the old preset's channels would make channels with no pin in the new one. */
function changeVehicle(tables: Table, { path: [key = ''], value }: Setting): void {
  const { preset, kit } = tables;
  const [before, after] = [withPreset({ preset, kit }), withPreset({ [key]: value })];
  for (const section of ['channels', 'inputs']) {
    const own = tables[section];
    for (const name of Object.keys(before[section] as Table))
      if (isTable(own) && !valueAt(after, [section, name])) delete own[name];
  }
  for (const old of ['preset', 'kit']) delete tables[old];
  tables[key] = value;
}

function renameSensor(tables: Table, settings: readonly Setting[], name: string): void {
  const old = ownersName(tables, settings, name);
  const { sensors } = tables;
  const taken = valueAt(sensors, [name]) !== undefined;
  const id = settings.find(({ path }) => samePath(path, ['sensors', name, 'id']))?.value;
  if (taken && valueAt(sensors, [name, 'id']) !== id)
    throw new UsageError(
      `sensors.${name}.id: the config gives this name to another sensor. Choose another name.`,
    );
  if (taken || old === name || !isTable(sensors)) return;
  sensors[name] = sensors[old];
  delete sensors[old];
}

/** What was said of the file itself, such as of a stray copy beside it. */
function fileWarnings({ warnings, text, source }: Config): string[] {
  const ofText = warnings.length > 0 ? parseConfig(text, source).warnings : [];
  return warnings.filter((warning) => !ofText.includes(warning));
}

function parseWith(owners: Config, settings: readonly Setting[]): Config {
  if (settings.length === 0) return owners;
  try {
    const config = parseConfig(owners.text, owners.source, (tables) => {
      for (const setting of settings) {
        const [section, name = '', key] = setting.path;
        if (choosesVehicle(setting.path)) changeVehicle(tables, setting);
        else if (section === 'sensors' && key === 'id') renameSensor(tables, settings, name);
      }
      for (const { path, value } of settings) setAt(tables, path, value);
    });
    // Flags and the file's place have had their say in these, and the page has none.
    const { server, uv4l, misread } = owners;
    return { ...config, server, uv4l, misread, warnings: [...fileWarnings(owners), ...config.warnings] };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    // The fault is not the file's, and its path is no business of the page's.
    throw new UsageError(error.message.replaceAll(`${printable(owners.source)}: `, ''));
  }
}

/** The config with only the page's preset or kit. */
export function withVehicle(owners: Config, settings: readonly Setting[]): Config {
  return parseWith(
    owners,
    settings.filter(({ path }) => choosesVehicle(path)),
  );
}

/** The config with all these settings. It throws a UsageError with every problem unless they all fit. */
export function withSettings(owners: Config, settings: readonly Setting[]): Config {
  const plain = withVehicle(owners, settings);
  const offered = listValues(plain);
  const strays = settings.filter(
    ({ path }) =>
      !isSettable(path) || (isOfVehicle(path) && !offered.some((each) => samePath(each.path, path))),
  );
  if (strays.length > 0) {
    const why = `the page may not set this on ${vehicleName(plain)}, which lacks it or depends on it to stop.`;
    throw new UsageError(strays.map(({ path }) => `${printable(path.join('.'))}: ${why}`).join('\n'));
  }
  const config = parseWith(owners, settings);
  const problems = [...motorRuleProblems(plain.vehicle, config.vehicle)];
  for (const { path } of config.vehicle.aircraft ? settings : []) {
    const [section, name = '', key] = path;
    if (section === 'sensors' && key !== 'warn_c' && config.sensors[name]?.action === 'disarm')
      problems.push(
        `${path.join('.')}: a sensor that disarms would drop an aircraft, so only the config may set it up. ` +
          'Actions allowed from the page: "warn", "derate".',
      );
  }
  if (problems.length > 0) throw new UsageError(problems.join('\n'));
  return config;
}
