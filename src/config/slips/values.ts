/** Keys and values that the schema refuses, but that can mean only one thing. */

import { isTable, type Table } from '../../protocol/tables.ts';
import { choices, entrySchema } from '../explain.ts';
import type { KeyPath, Problem } from '../problem.ts';
import { type JsonSchema, jsonSchema } from '../schema.ts';
import { MOTOR_PINS } from '../sections/motor.ts';

const BOOLEANS = new Map(
  Object.entries({ true: true, yes: true, on: true, 1: true, false: false, no: false, off: false, 0: false }),
);
const WIDTH_KEYS = ['min', 'center', 'max', 'safe', 'trim', 'step', 'positions'];

function folded(word: string): string {
  return word
    .trim()
    .toLowerCase()
    .replace(/[-_\s]/g, '');
}

function sameWord(typed: string, known: readonly string[]): string | undefined {
  const same = known.filter((word) => folded(word) === folded(typed));
  return same.length === 1 ? same[0] : undefined;
}

/** Only the key's own unit may be left out. Any other would need a sum, and may be a mistake. */
function unitOf(key: string): string {
  if (WIDTH_KEYS.includes(key)) return 'us';
  return /(?:^|_)(us|ms|c|v|mb|hz|kbps|fps)$/.exec(key)?.[1] ?? '';
}

function number(text: string, key: string, node: JsonSchema): number | undefined {
  const bare = ['pin', ...MOTOR_PINS].includes(key) ? text.replace(/^(gpio|bcm)[\s_-]?(?=\d)/i, '') : text;
  if (/^0x[\da-f]+$/i.test(bare)) return Number(bare);
  const [, digits, unit = ''] = /^([-+]?(?:\d+(?:[.,]\d+)?|[.,]\d+))\s*(\S*)$/.exec(bare.trim()) ?? [];
  // 1,500 and 1.500 are each a thousand and a half somewhere.
  if (digits === undefined || /[1-9]\d*[.,]\d{3}$/.test(digits)) return undefined;
  if (!['', unitOf(key)].includes(unit.toLowerCase().replace(/[µμ]/, 'u').replace('°', ''))) return undefined;
  const value = Number(digits.replace(',', '.'));
  return node.type === 'number' || Number.isInteger(value) ? value : undefined;
}

function meant(value: unknown, key: string, node: JsonSchema): unknown {
  if (node.anyOf) return node.anyOf.map((each) => meant(value, key, each)).find((each) => each !== undefined);
  if (node.type === 'boolean') return BOOLEANS.get(String(value).toLowerCase());
  if (typeof value !== 'string') return undefined;
  if (node.type === 'integer' || node.type === 'number') return number(value, key, node);
  return sameWord(value, choices(node));
}

function mendValue(value: unknown, node: JsonSchema | undefined, path: KeyPath, found: Problem[]): unknown {
  if (!node) return value;
  if (isTable(value)) return mendTable(value, node, path, found);
  if (Array.isArray(value)) {
    const items = entrySchema(node.anyOf?.find(({ type }) => type === 'array') ?? node);
    return value.map((each, i) => mendValue(each, items, [...path, i], found));
  }
  const read = meant(value, String(path.findLast((key) => typeof key === 'string')), node) ?? value;
  if (read !== value)
    found.push({
      path,
      message: `${JSON.stringify(value)} was read as ${JSON.stringify(read)}. Write it that way.`,
    });
  return read;
}

function mendTable(table: Table, node: JsonSchema, path: KeyPath, found: Problem[]): Table {
  const properties = new Map(Object.entries(node.properties ?? {}) as [string, JsonSchema][]);
  const taken = new Set(Object.keys(table));
  const entries = Object.entries(table).map(([typed, value]) => {
    const known = sameWord(typed, [...properties.keys()]);
    const key = known === undefined || taken.has(known) ? typed : known;
    if (key !== typed)
      found.push({ path: [...path, typed], message: `was read as ${key}. Write it that way.` });
    taken.add(key);
    return [key, mendValue(value, properties.get(key) ?? entrySchema(node), [...path, key], found)];
  });
  return Object.fromEntries(entries);
}

/** The table as it was meant, and what was read otherwise than it was typed. */
export function mendValues(raw: Table): { raw: Table; mended: Problem[] } {
  const mended: Problem[] = [];
  return { raw: mendTable(raw, jsonSchema(), [], mended), mended };
}
