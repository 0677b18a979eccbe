/** Puts the schema's errors into words. */
import type * as z from 'zod';
import { SECRET_KEY, withoutLogin } from './hide-secrets.ts';
import { PRESETS } from './presets.ts';
import { didYouMean, type KeyPath, type Problem } from './problem.ts';
import { type JsonSchema, jsonSchema } from './schema.ts';

/** The schema of a table's or list's entries. */
export function entrySchema(node: JsonSchema | undefined): JsonSchema | undefined {
  const entry = node?.items ?? node?.additionalProperties;
  return typeof entry === 'object' ? (entry as JsonSchema) : undefined;
}

function schemaAt(root: JsonSchema, path: KeyPath): JsonSchema | undefined {
  return path.reduce<JsonSchema | undefined>(
    (node, key) => (node?.properties?.[String(key)] as JsonSchema | undefined) ?? entrySchema(node),
    root,
  );
}

export function choices(node: JsonSchema): string[] {
  return [...(node.enum ?? []).map(String), ...(node.anyOf ?? []).flatMap(choices)];
}

/** What a key may be set to, as a phrase. */
export function allowed(node: JsonSchema): string {
  if (node.title) return node.title;
  if (node.anyOf) {
    const phrases = node.anyOf.map(allowed);
    return phrases[1] === `a list, each ${phrases[0]}`
      ? `${phrases[0]}, or a list of them`
      : phrases.join(', or ');
  }
  if (node.enum) return node.enum.map((choice) => JSON.stringify(choice)).join(', ');
  if (node.const !== undefined) return JSON.stringify(node.const);
  const entry = entrySchema(node);
  const range = node.minimum === undefined ? '' : ` from ${node.minimum} to ${node.maximum}`;
  switch (node.type) {
    case 'integer':
      return `a whole number${range}`;
    case 'number':
      return `a number${range}`;
    case 'boolean':
      return 'true or false';
    case 'array':
      return `a list${node.maxItems ? ` of ${node.minItems ?? 0} to ${node.maxItems}` : ''}, each ${allowed(entry ?? {})}`;
    case 'object':
      return entry
        ? `a table of names, each ${allowed(entry)}`
        : `a table of ${Object.keys(node.properties ?? {}).join(', ')}`;
    default:
      return 'text in quotes';
  }
}

/** Where else in the file a key of this name belongs. */
function homeOf(key: string, node: JsonSchema, path: string[] = []): string | undefined {
  const entry = entrySchema(node);
  if (entry) return homeOf(key, entry, [...path, 'NAME']);
  if (Object.hasOwn(node.properties ?? {}, key))
    return path.length > 0 ? `under [${path.join('.')}]` : 'above the first [table]';
  return Object.entries(node.properties ?? {})
    .map(([name, child]) => homeOf(key, child as JsonSchema, [...path, name]))
    .find(Boolean);
}

/** What other RC software calls our keys. */
const OTHER_NAMES = new Map(
  Object.entries({
    reverse: 'invert inverted reversed inverse flip',
    center: 'neutral mid middle',
    pin: 'gpio bcm',
    safe: 'failsafe',
    deadband: 'deadzone dead_zone',
    min: 'min_us min_pulse low',
    max: 'max_us max_pulse high',
    trim: 'offset subtrim',
    upside_down: 'rotate rotation vflip hflip',
    fps: 'framerate frame_rate',
    preset: 'vehicle type',
    username: 'user login',
    password: 'pass passwd',
    ca: 'cafile ca_file ca_cert',
  }).flatMap(([ours, theirs]) => theirs.split(' ').map((name) => [name, ours])),
);

function keyAdvice(key: string, path: KeyPath, known: string[], home: string | undefined): string {
  const ours = OTHER_NAMES.get(key.toLowerCase());
  if (ours && known.includes(ours)) return ` Did you mean "${ours}"?`;
  const isChannel = Object.values(PRESETS).some(({ channels }) => Object.hasOwn(channels, key.toLowerCase()));
  if (path.length === 0 && isChannel) return ` Did you mean [channels.${key.toLowerCase()}]?`;
  return home ? ` Did you mean to put it ${home}?` : didYouMean(key, known);
}

function hint(value: unknown, node: JsonSchema): string {
  if (node.properties?.increase) return ' Write it like keys = { increase = "KeyW", decrease = "KeyS" }.';
  if (typeof value === 'string' && /^[\d.,]+\s*[^\d\s.,]+$/.test(value) && /number/.test(allowed(node)))
    return " Leave out the unit, and give it in the key's own: widths are in µs.";
  if (typeof value === 'string' && /^\d+,\d{3}$/.test(value))
    return ' Leave out the comma, or write decimals with a point.';
  const near = [value].flat().find((item) => typeof item === 'string' && !choices(node).includes(item));
  if (typeof near !== 'string') return '';
  return didYouMean(near, choices(node));
}

export function explain(issues: readonly z.core.$ZodIssue[]): Problem[] {
  const root = jsonSchema();
  return issues.flatMap((issue): Problem[] => {
    const { path } = issue;
    const node = schemaAt(root, path) ?? {};
    if (issue.code === 'unrecognized_keys') {
      const known = Object.keys(node.properties ?? {});
      return issue.keys.map((key) => {
        const home = homeOf(key, root);
        const advice = keyAdvice(key, path, known, home);
        return { path: [...path, key], message: `unknown key.${advice} Allowed here: ${known.join(', ')}.` };
      });
    }
    if (issue.code === 'invalid_key') {
      const names = schemaAt(root, path.slice(0, -1))?.propertyNames as JsonSchema;
      return [{ path, message: `this name is not allowed. Allowed: ${allowed(names)}.` }];
    }
    if (issue.code === 'custom') return [{ path, message: issue.message }];
    const verdict = issue.input === undefined ? 'is missing' : `${shown(issue.input, path)} is not allowed`;
    return [{ path, message: `${verdict}.${hint(issue.input, node)} Allowed: ${allowed(node)}.` }];
  });
}

function shown(value: unknown, path: KeyPath): string {
  if (SECRET_KEY.test(String(path.at(-1)))) return 'this value';
  const hide = (key: string, each: unknown): unknown =>
    SECRET_KEY.test(key) ? '…' : typeof each === 'string' ? withoutLogin(each) : each;
  const text =
    typeof value === 'object' || typeof value === 'string' ? JSON.stringify(value, hide) : String(value);
  return text.length > 60 ? `${text.slice(0, 60)}…` : text;
}
