import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { detectBoard } from '../system/board.ts';
import { codeOf, messageOf } from '../system/errors.ts';
import { printable } from '../system/text.ts';
import { decodeText } from './decode.ts';
import { ConfigError } from './error.ts';
import { type Config, parseConfig } from './parse.ts';
import { headerPinWarnings } from './slips/header-pins.ts';
import { keyLines } from './slips/lines.ts';
import { salvageServer } from './slips/salvage.ts';

export type { Config };

/** The boot partition comes first, because it is the one that any PC can edit. */
export const CONFIG_PLACES: readonly string[] = [
  '/boot/firmware/flybridge.toml',
  '/boot/flybridge.toml',
  '/etc/flybridge/flybridge.toml',
];

/** What editors add to a name, or put in place of its ending. */
const WRONG_ENDINGS = ['.toml.txt', '.toml.rtf', '.toml.toml', '.txt', '.rtf'];

/** A vehicle named on the command line. */
export interface Choice {
  preset?: string | undefined;
  kit?: string | undefined;
}

function misnamedBeside(file: string): string | undefined {
  const stem = file.replace(/\.toml$/, '');
  return WRONG_ENDINGS.map((ending) => stem + ending).find((name) => name !== file && existsSync(name));
}

function renameAdvice(misnamed: string): string {
  return misnamed.endsWith('.toml.txt')
    ? `There is a ${misnamed}: remove the ".txt" that Notepad added.`
    : `There is a ${misnamed}: save it as plain text, under a name that ends in ".toml" once.`;
}

/** In place of the file's own `preset` or `kit`. */
function withChoice(text: string, { preset, kit }: Choice): string {
  if (!preset && !kit) return text;
  const lines = text.split('\n');
  const [first, ...others] = keyLines(lines).filter(({ path }) => /^(preset|kit)$/i.test(path));
  for (const { line } of others) lines[line - 1] = '';
  lines.splice((first?.line ?? 1) - 1, first ? 1 : 0, kit ? `kit = "${kit}"` : `preset = "${preset}"`);
  return lines.join('\n');
}

function withPaths(config: Config, file: string): Config {
  const { server, remote } = config;
  server.cert &&= resolve(dirname(file), server.cert);
  server.key &&= resolve(dirname(file), server.key);
  if (remote?.ca) remote.ca = resolve(dirname(file), remote.ca);
  return config;
}

/** Reads the given file, or the first in the usual places, or gives the defaults. A choice alone reads no file. */
export function loadConfig(given?: string, choice: Choice = {}, places = CONFIG_PLACES): Config {
  const chosen = choice.kit ?? choice.preset;
  if (given === undefined && chosen) return parseConfig(withChoice('', choice), chosen);
  const file = given ?? places.find((place) => existsSync(place));
  const looked = given === undefined ? places : [given];
  const misnamed = looked
    .map(misnamedBeside)
    .find((name) => name && (given === undefined || name.includes('.toml.')));
  if (file === undefined && !misnamed) return parseConfig('', 'the defaults');
  if (file === undefined)
    throw new ConfigError(`There is no flybridge.toml. ${renameAdvice(misnamed ?? '')}`);

  const config = withPaths(parseConfig(withChoice(readText(file), choice), file), file);
  const unread = misnamed ?? (/\.toml\.(txt|rtf)$/.test(file) ? file : undefined);
  const warnings = [
    ...(unread
      ? [`the service reads only a file that is named flybridge.toml. ${renameAdvice(unread)}`]
      : []),
    ...(detectBoard().kind === 'other' ? [] : headerPinWarnings(config)),
  ];
  config.warnings.push(...warnings.map((warning) => printable(`${file}: ${warning}`)));
  return { ...config, misread: config.misread || warnings.length > 0 };
}

/** Where the page is, as far as a config that may be unreadable says. */
export function loadServerOnly(given?: string): Config {
  const file = given ?? CONFIG_PLACES.find((place) => existsSync(place));
  const readable = [file, ...(given ? [given] : CONFIG_PLACES).map(misnamedBeside)].find(
    (name) => name && existsSync(name),
  );
  try {
    return withPaths(parseConfig(salvageServer(readText(readable ?? '')), readable ?? ''), readable ?? '');
  } catch {
    return parseConfig('', 'the defaults');
  }
}

/** For a command that only prints a link, which leads to the rescue page if the config cannot be read. */
export function loadWaysIn(
  given: string | undefined,
  warn: (text: string) => void,
): Pick<Config, 'server' | 'remote'> {
  try {
    return loadConfig(given);
  } catch (error) {
    if (!(error instanceof ConfigError) || (given !== undefined && !existsSync(given))) throw error;
    warn(error.message);
    return loadServerOnly(given);
  }
}

function readText(file: string): string {
  try {
    return decodeText(readFileSync(file));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw new ConfigError(`${file}: cannot be read: ${messageOf(error)}`);
    const misnamed = misnamedBeside(file);
    throw new ConfigError(`${file}: no such file.${misnamed ? ` ${renameAdvice(misnamed)}` : ''}`);
  }
}
