/** Lays the owner's tables over the preset's or the kit's, and mends what no longer fits. */
import { isTable, type Table } from '../protocol/tables.ts';
import { KIT_NAMES, KIT_PRESET, KITS, type Kit } from './kits.ts';
import { PRESET_NAMES, PRESETS, type Preset } from './presets.ts';
import { channelSchema } from './sections/channels.ts';
import { isWiring, MOTOR_PINS } from './sections/motor.ts';

/** Whether the owner typed this key, such as `center` or `motor.hz`, in the table of this channel or input. */
export type Written = (name: string, key: string) => boolean;

const SECTIONS = ['channels', 'inputs'] as const;

export function writtenIn(raw: Table): Written {
  return (name, key) =>
    SECTIONS.some((section) => {
      const tables = raw[section];
      const table = isTable(tables) ? tables[name] : undefined;
      if (!isTable(table) || table.enabled === false) return false;
      return (
        key.split('.').reduce<unknown>((inner, part) => (isTable(inner) ? inner[part] : undefined), table) !==
        undefined
      );
    });
}

/** A kit's channels stay on its own hardware, whichever driver the owner names for the others. */
function kitPreset({ address, channels }: Kit, output: unknown): Preset {
  const movedToChip = isTable(output) && output.driver === 'pca9685';
  const driver = address !== undefined ? 'pca9685' : movedToChip ? 'auto' : undefined;
  const placed = Object.entries(channels).map(([name, table]) => [
    name,
    { ...table, ...(driver && { driver }) },
  ]);
  return { ...PRESETS[KIT_PRESET], channels: Object.fromEntries(placed) };
}

function withKit(raw: Table, { address, battery }: Kit): Table {
  const under = (base: Table, own: unknown = {}): unknown => (isTable(own) ? { ...base, ...own } : own);
  // Another chip has wiring of its own, but the battery is still the kit's.
  const otherChip = isTable(raw.battery) && (raw.battery.chip ?? battery?.chip) !== battery?.chip;
  return {
    preset: KIT_PRESET,
    ...raw,
    ...(address !== undefined && { output: under({ driver: 'pca9685', address }, raw.output) }),
    ...(battery && { battery: under(otherChip ? { cells: battery.cells } : battery, raw.battery) }),
  };
}

export function withPreset(raw: Table): Table {
  const kitName = KIT_NAMES.find((name) => name === raw.kit);
  const kit = kitName && KITS[kitName];
  const preset = kit
    ? kitPreset(kit, raw.output)
    : PRESETS[PRESET_NAMES.find((name) => name === raw.preset) ?? 'classic'];
  const merged = kit ? withKit(raw, kit) : { ...raw };
  for (const section of SECTIONS) {
    const own = raw[section] ?? {};
    if (!isTable(own)) continue;
    const base = new Map<string, Table>(Object.entries(structuredClone(preset[section] ?? {})));
    const adjusted = Object.entries(own).map(([name, table]) => [name, adjust(name, base.get(name), table)]);
    merged[section] = Object.fromEntries(
      [...base, ...adjusted].map(([name, table]) => [name, markMotor(table)]),
    );
  }
  return merged;
}

function markMotor(table: unknown): unknown {
  return isTable(table) && 'motor' in table ? { throttle: true, ...table } : table;
}

/** A pin takes the place of an inherited motor, and a motor that of a pin. So does a whole wiring of the old one. */
function rewired(base: Table, own: Table): [base: Table, own: Table] {
  const { pin: _pin, motor, ...rest } = base;
  if (!('motor' in own)) return ['pin' in own ? rest : base, own];
  if (!isTable(motor) || !isTable(own.motor)) return [rest, markMotor(own) as Table];
  const kept = { ...motor };
  const swapped = own.motor.forward === motor.backward && own.motor.backward === motor.forward;
  if (isWiring(own.motor) && !(swapped && motor.forward !== undefined))
    for (const key of MOTOR_PINS) delete kept[key];
  return [rest, markMotor({ ...own, motor: { ...kept, ...own.motor } }) as Table];
}

function adjust(name: string, inherited: Table | undefined, typed: unknown): unknown {
  if (!inherited || !isTable(typed)) return typed;
  const [base, own] = rewired(inherited, typed);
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
