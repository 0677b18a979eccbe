/** The keys that the page may set. None names a program, path, device, pin, user or secret. It loads no schema. */
import { LIMITS } from '../../protocol/limits.ts';
import type { SettingValue } from '../../protocol/settings.ts';
import { UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';

export const KEY_ACTIONS = ['keys.decrease', 'keys.increase', 'keys.toggle'] as const;
const CONTROL_KEYS = ['expo', 'deadband', ...KEY_ACTIONS] as const;

export const SETTABLE = {
  channels: ['reverse', 'min', 'center', 'max', ...CONTROL_KEYS],
  inputs: CONTROL_KEYS,
  video: ['width', 'height', 'fps', 'bitrate_kbps', 'upside_down'],
  sensors: ['id', 'warn_c', 'limit_c', 'action'],
} as const;

const NAME = /^\p{L}[\p{L}\p{N}_-]{0,23}$/u;
const DEEPEST = 4;

export interface Change {
  path: string[];
  /** null goes back to the config's value. */
  value: SettingValue | null;
}

export function choosesVehicle(path: readonly string[]): boolean {
  return path.length === 1 && (path[0] === 'preset' || path[0] === 'kit');
}

export function isSettable(path: readonly string[]): boolean {
  const [section = '', ...rest] = path;
  if (choosesVehicle(path)) return true;
  if (!Object.hasOwn(SETTABLE, section) || path.some((part) => part.includes('.'))) return false;
  if (section !== 'video' && !NAME.test(rest.shift() ?? '')) return false;
  return (SETTABLE[section as keyof typeof SETTABLE] as readonly string[]).includes(rest.join('.'));
}

function isValue(value: unknown): value is SettingValue {
  if (Array.isArray(value)) return value.length <= LIMITS.keysPerAction && value.every(isWord);
  return typeof value === 'boolean' || Number.isFinite(value) || isWord(value);
}

function isWord(value: unknown): boolean {
  return typeof value === 'string' && /^[\w-]{1,32}$/.test(value);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function leaves(tree: object, above: string[]): { path: string[]; value: unknown }[] {
  return Object.entries(tree).flatMap(([key, value]) => {
    const path = [...above, key];
    return isObject(value) && path.length < DEEPEST && !isSettable(path)
      ? leaves(value, path)
      : [{ path, value }];
  });
}

function problemOf(path: string[], value: unknown): string | undefined {
  if (!isSettable(path)) {
    const keys = Object.entries(SETTABLE).find(([section]) => section === path[0])?.[1];
    const allowed = keys
      ? `here: ${keys.join(', ')}`
      : `are preset, kit, ${Object.keys(SETTABLE).join(', ')}`;
    const name = keys && path[0] !== 'video' && !NAME.test(path[1] ?? '');
    if (name) return 'a name has up to 24 letters, digits, "_" and "-", and starts with a letter.';
    return `the page may not set this. Allowed ${allowed}.`;
  }
  if (value === null || isValue(value)) return undefined;
  return `this value is not allowed. Give a number, true or false, a word, up to ${LIMITS.keysPerAction} keys, or null.`;
}

/** The keys of a request that is shaped like the config. It throws unless the page may set them all. */
export function listChanges(tree: unknown): Change[] {
  if (!isObject(tree))
    throw new UsageError('Send a JSON object shaped like the config, such as {"video":{"fps":15}}.');
  const changes = leaves(tree, []);
  const problems = changes.flatMap(({ path, value }) => {
    const problem = problemOf(path, value);
    return problem ? [`${printable(path.join('.').slice(0, 80))}: ${problem}`] : [];
  });
  if (problems.length > 0) throw new UsageError(problems.slice(0, 10).join('\n'));
  return changes as Change[];
}
