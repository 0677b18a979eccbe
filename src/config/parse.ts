/** From TOML text to a checked config, or to all that is wrong with it. */
import { parse as parseToml, stringify, TomlError } from 'smol-toml';
import type { Vehicle } from '../protocol/vehicle.ts';
import { UsageError } from '../system/errors.ts';
import { printable } from '../system/text.ts';
import { findProblems } from './checks.ts';
import { findArmingBars, findWarnings } from './doubts.ts';
import { explain } from './explain.ts';
import { isTable, type Table, withPreset, writtenIn } from './inherit.ts';
import type { KeyPath, Problem } from './problem.ts';
import { type Settings, settingsSchema } from './schema.ts';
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
}

/** `overlay` changes a copy of the owner's tables. The config's `text` is then the TOML of the result. */
export function parseConfig(text: string, source: string, overlay?: (tables: Table) => void): Config {
  const tables = readToml(text, source);
  const raw = structuredClone(tables);
  overlay?.(raw);
  const written = writtenIn(raw);
  const { settings, problems: malformed } = parseSettings(withPreset(raw));
  const vehicle = resolveVehicle(settings, written);
  const problems = [
    ...malformed,
    ...[...findProblems(settings, vehicle)].filter((problem) => !follows(problem, malformed)),
  ];
  const line = ({ path, message }: Problem): string => printable(`${source}: ${path.join('.')}: ${message}`);
  if (problems.length > 0) throw new UsageError([...new Set(problems.map(line))].join('\n'));

  const { preset: _p, kit: _k, aircraft: _a, channels: _c, inputs: _i, link: _l, ...sections } = settings;
  const bars = [...findArmingBars(vehicle, written)];
  const warnings = [...bars, ...findWarnings(settings, vehicle, written)].map(line);
  // Pilots see these, so the file's path stays out.
  const armingBars = bars.map(({ path, message }) => `${path.join('.')}: ${message}`);
  const made = { source, text: overlay ? stringify(raw) : text, tables };
  return { ...sections, ...made, vehicle: { ...vehicle, armingBars }, warnings };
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

function readToml(text: string, source: string): Table {
  try {
    return parseToml(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const line = text.split('\n')[error.line - 1] ?? '';
    const why = error.message.split('\n')[0]?.replace('Invalid TOML document: ', '');
    throw new UsageError(
      printable(
        `${source}: line ${error.line}, column ${error.column}: ${why}: ${line.slice(0, 100).trim()}`,
      ) + syntaxHint(line),
    );
  }
}

function syntaxHint(line: string): string {
  if (/[“”„‘’]/.test(line)) return '\nUse straight quotes (") in place of curly ones.';
  if (/[\u00a0\u200b\u3000]/.test(line)) return '\nThe line holds an invisible special space. Type it again.';
  if (/=\s*-?\d+,\d/.test(line)) return '\nWrite decimals with a point, such as 0.5.';
  return /=\s*(?!true|false)[A-Za-z/]/.test(line) ? '\nText needs quotes, such as preset = "car".' : '';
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
