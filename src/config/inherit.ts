/** Lays the owner's tables over the preset's, and mends what no longer fits. */
import { PRESET_NAMES, PRESETS } from './presets.ts';
import { channelSchema } from './sections/channels.ts';

export type Table = Record<string, unknown>;

/** Whether the owner typed this key in the table of this channel or input. */
export type Written = (name: string, key: string) => boolean;

const SECTIONS = ['channels', 'inputs'] as const;

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

export function writtenIn(raw: Table): Written {
  return (name, key) =>
    SECTIONS.some((section) => {
      const tables = raw[section];
      const table = isTable(tables) ? tables[name] : undefined;
      return isTable(table) && table.enabled !== false && key in table;
    });
}

export function withPreset(raw: Table): Table {
  const preset = PRESETS[PRESET_NAMES.find((name) => name === raw.preset) ?? 'classic'];
  const merged = { ...raw };
  for (const section of SECTIONS) {
    const own = raw[section] ?? {};
    if (!isTable(own)) continue;
    const base = new Map<string, Table>(Object.entries(structuredClone(preset[section] ?? {})));
    const adjusted = Object.entries(own).map(([name, table]) => [name, adjust(name, base.get(name), table)]);
    merged[section] = Object.fromEntries([...base, ...adjusted]);
  }
  return merged;
}

function adjust(name: string, base: Table | undefined, own: unknown): unknown {
  if (!base || !isTable(own)) return own;
  const { keys, axis: _axis, ...output } = base;
  const merged = own.mix
    ? { ...output, ...own }
    : { ...base, ...own, ...(isTable(keys) && isTable(own.keys) && { keys: { ...keys, ...own.keys } }) };
  const changes = Object.entries(refitted(name, base, merged, own)).filter(([key]) => !(key in own));
  return { ...merged, ...Object.fromEntries(changes) };
}

/** New values for the inherited keys that the owner's changes have made wrong. */
function refitted(name: string, base: Table, merged: Table, own: Table): Table {
  const table = channelSchema.safeParse(merged, { jitless: true }).data;
  // The file will be refused, and an inherited `safe` should add no error of its own.
  if (!table) return 'safe' in base ? { safe: 'off' } : {};
  const { mode, min, center, max, reverse } = table;
  const changes: Table = {};
  const startsSomething = mode === 'switch' && (table.interlock || (table.throttle ?? name === 'throttle'));
  if (typeof base.safe === 'number')
    changes.safe = startsSomething ? (table.positions ?? [min, max]).at(reverse ? -1 : 0) : center;
  // The width of such a channel may be a speed, and a held speed never stops.
  const staysPut = mode === 'step' && !table.mix && (table.speed > 0 || table.axis === 'none');
  if (base.safe === 'hold' && (!staysPut || table.throttle)) changes.safe = 'off';
  // A track is a motor whatever now feeds it, unless the table holds what only a servo may have.
  const onlyForServos = table.trim !== 0 || table.safe === 'hold' || (reverse && [min, max].includes(center));
  if (base.mix && own.mix && !onlyForServos) changes.throttle = true;
  return changes;
}
