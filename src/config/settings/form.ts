/** The page's form, made from the config's schema. */
import { stringify } from 'smol-toml';
import type { SettingsField, SettingsForm, SettingsTree } from '../../protocol/settings.ts';
import { samePath, treeOf } from '../../protocol/tables.ts';
import { entrySchema } from '../explain.ts';
import type { Config } from '../parse.ts';
import { type JsonSchema, jsonSchema } from '../schema.ts';
import { written } from './overlay.ts';
import type { Resolved } from './resolve.ts';
import { choosesVehicle } from './settable.ts';
import { listValues } from './values.ts';

export function valuesOf(config: Config): SettingsTree {
  return treeOf(listValues(config)) as SettingsTree;
}

export function originOf({ owners, used }: Resolved, path: readonly string[]): SettingsField['origin'] {
  const same = (other: string[]): boolean =>
    samePath(other, path) || (choosesVehicle(path) && choosesVehicle(other));
  if (used.some((setting) => same(setting.path))) return 'page';
  return written(owners.tables, used, path) === undefined ? 'default' : 'config';
}

function shapeOf(node: JsonSchema): Omit<SettingsField, 'path' | 'help' | 'origin'> {
  if (node.type === 'boolean') return { kind: 'flag' };
  if (node.anyOf) return { kind: 'keys' };
  if (node.type === 'string') return { kind: 'choice', choices: node.enum?.map(String) };
  return { kind: 'number', min: node.minimum, max: node.maximum, whole: node.type === 'integer' };
}

export function formOf(resolved: Resolved, undoable: number): SettingsForm {
  const { config, used, unused } = resolved;
  const root = jsonSchema();
  const fields = listValues(config).map(({ path, value }): SettingsField => {
    const node = path.reduce<JsonSchema>(
      (above, key) => (above.properties?.[key] as JsonSchema | undefined) ?? entrySchema(above) ?? {},
      root,
    );
    return { path, value, origin: originOf(resolved, path), help: node.description ?? '', ...shapeOf(node) };
  });
  const toml = used.length > 0 ? stringify(treeOf(used)) : '';
  return { locked: config.settings.locked, undoable, toml, unused, fields };
}
