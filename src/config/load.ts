import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { codeOf, messageOf, UsageError } from '../system/errors.ts';
import { decodeText } from './decode.ts';
import { type Config, parseConfig } from './parse.ts';

export type { Config };

/** The boot partition comes first, because it is the one that any PC can edit. */
export const CONFIG_PLACES: readonly string[] = [
  '/boot/firmware/flybridge.toml',
  '/boot/flybridge.toml',
  '/etc/flybridge/flybridge.toml',
];

/** Reads the given file, or the first in the usual places, or gives the defaults. */
export function loadConfig(given?: string): Config {
  const file = given ?? CONFIG_PLACES.find((place) => existsSync(place));
  if (file === undefined) return parseConfig('', 'the defaults');
  const config = parseConfig(decodeText(readBytes(file)), file);
  const { server } = config;
  server.cert &&= resolve(dirname(file), server.cert);
  server.key &&= resolve(dirname(file), server.key);
  return config;
}

function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw new UsageError(`${file}: cannot be read: ${messageOf(error)}`);
    const notepad = existsSync(`${file}.txt`)
      ? ` There is a ${file}.txt: remove the ".txt" that Notepad added.`
      : '';
    throw new UsageError(`${file}: no such file.${notepad}`);
  }
}
