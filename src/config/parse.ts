/** From TOML text to a checked config, or to all that is wrong with it. */
import { stringify } from 'smol-toml';
import { isTable, type Table } from '../protocol/tables.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { printable } from '../system/text.ts';
import { findProblems } from './checks.ts';
import { findArmingBars, findWarnings } from './doubts.ts';
import { ConfigError } from './error.ts';
import { explain } from './explain.ts';
import { withPreset, writtenIn } from './inherit.ts';
import type { KeyPath, Problem } from './problem.ts';
import { type Settings, settingsSchema } from './schema.ts';
import { keyLines, lineOf } from './slips/lines.ts';
import { readToml } from './slips/syntax.ts';
import { unmovedWarnings } from './slips/unmoved.ts';
import { mendValues } from './slips/values.ts';
import { resolveVehicle } from './vehicle.ts';

export interface Config
  extends Omit<Settings, 'preset' | 'kit' | 'aircraft' | 'channels' | 'inputs' | 'link'> {
  /** Where it came from, for messages. */
  source: string;
  /** The TOML that it was made from. */
  text: string;
  /** What the owner wrote, before any preset, default or overlay. */
  tables: Table;
  vehicle: Vehicle;
  warnings: string[];
  /** It opens, but something in it will surely not do what its owner meant. */
  misread: boolean;
}

/** Reads the file strictly, and leniently only if that fails, so that a sound file costs nothing more. */
function readSettings(typed: Table): ReturnType<typeof parseSettings> & { raw: Table; mended: Problem[] } {
  const strict = parseSettings(withPreset(structuredClone(typed)));
  if (strict.problems.length === 0) return { ...strict, raw: typed, mended: [] };
  const { raw, mended } = mendValues(typed);
  return { ...parseSettings(withPreset(raw)), raw, mended };
}

export function refusal(problems: readonly Problem[], text: string, source: string): ConfigError {
  const lines = text.split('\n');
  const places = keyLines(lines);
  const told = new Map(
    problems.map(({ path, message }) => [`${path.join('.')}: ${message}`, lineOf(places, path)]),
  );
  return new ConfigError(
    [...told.keys()].map((message) => printable(`${source}: ${message}`)).join('\n'),
    [...told]
      .sort(([, a = 0], [, b = 0]) => a - b)
      .map(([message, line]) => ({
        line,
        text: line ? lines[line - 1]?.slice(0, 100).trim() : undefined,
        message,
      })),
  );
}

/** A number or a yes that had no quotes needs none, and has a warning of its own. */
function quoteWarnings(bare: readonly number[], mended: readonly Problem[], text: string): string[] {
  const places = bare.length > 0 ? keyLines(text.split('\n')) : [];
  return bare
    .filter((line) => !mended.some(({ path }) => lineOf(places, path) === line))
    .map(
      (line) =>
        `line ${line}: is not TOML, but its meaning is plain. Text needs quotes, such as preset = "car".`,
    );
}

/** `overlay` changes a copy of the owner's tables, and is read strictly. The config's `text` is then the TOML of the result. */
export function parseConfig(text: string, source: string, overlay?: (tables: Table) => void): Config {
  const read = readToml(text, source);
  const { raw: tables, mended, ...own } = readSettings(read.raw);
  const raw = overlay ? structuredClone(tables) : tables;
  overlay?.(raw);
  const { settings, problems: malformed } = overlay ? parseSettings(withPreset(structuredClone(raw))) : own;
  const written = writtenIn(raw);
  const vehicle = resolveVehicle(settings, written);
  const problems = [
    ...malformed,
    ...[...findProblems(settings, vehicle)].filter((problem) => !follows(problem, malformed)),
  ];
  if (problems.length > 0) throw refusal(problems, text, source);

  const { preset: _p, kit: _k, aircraft: _a, channels: _c, inputs: _i, link: _l, ...sections } = settings;
  const bars = [...findArmingBars(vehicle, written)];
  const unmoved = [...unmovedWarnings(vehicle, 'preset' in raw || 'kit' in raw)];
  const doubts = [...bars, ...mended, ...unmoved, ...findWarnings(settings, vehicle, written)];
  const warnings = [
    ...read.warnings,
    ...quoteWarnings(read.bare, mended, text),
    ...doubts.map(({ path, message }) => `${path.join('.')}: ${message}`),
  ].map((warning) => printable(`${source}: ${warning}`));
  // Pilots see these, so the file's path stays out.
  const armingBars = bars.map(({ path, message }) => `${path.join('.')}: ${message}`);
  const made = { source, text: overlay ? stringify(raw) : text, tables };
  return { ...sections, ...made, vehicle: { ...vehicle, armingBars }, warnings, misread: unmoved.length > 0 };
}

/** Whether a problem comes only of a malformed key having been dropped, and its default used. */
function follows({ path }: Problem, malformed: readonly Problem[]): boolean {
  const group = (key: PropertyKey | undefined): unknown =>
    ['min', 'center', 'max'].includes(String(key)) ? 'min' : key;
  return malformed.some((cause) =>
    ['preset', 'kit'].includes(cause.path.join())
      ? path[0] === 'channels'
      : cause.path.every((key, i) => group(key) === group(path[i])) || leavesNoWiring(cause.path, path),
  );
}

/** A motor that has lost a malformed pin, or its whole table, seems to lack one. */
function leavesNoWiring(cause: KeyPath, path: KeyPath): boolean {
  const sameChannel = cause[0] === path[0] && cause[1] === path[1];
  return (
    sameChannel && cause[2] === 'motor' && path.length === 3 && ['motor', 'pin'].includes(String(path[2]))
  );
}

/** Drops each malformed key and parses again, so that the rules between keys are checked in the same run. */
function parseSettings(raw: Table): { settings: Settings; problems: Problem[] } {
  let problems: Problem[] | undefined;
  for (;;) {
    const result = settingsSchema.safeParse(raw, { reportInput: true, jitless: true });
    if (result.success) return { settings: result.data, problems: problems ?? [] };
    const found = explain(result.error.issues);
    problems ??= found;
    // Where a required key is missing there is nothing to drop but the table around it.
    if (!found.map(({ path }) => drop(raw, path)).includes(true))
      drop(raw, found[0]?.path.slice(0, -1) ?? []);
  }
}

function drop(table: Table, [key, ...rest]: KeyPath): boolean {
  const name = String(key);
  if (!Object.hasOwn(table, name)) return false;
  const inner = table[name];
  return rest.length > 0 && isTable(inner) ? drop(inner, rest) : delete table[name];
}
