/** The config that a card gets, or keeps. */
import { existsSync, readFileSync } from 'node:fs';
import { type Config, loadConfig } from '../../config/load.ts';
import { parseConfig } from '../../config/parse.ts';
import { PRESET_NAMES, type PresetName } from '../../config/presets.ts';
import { UsageError } from '../../system/errors.ts';
import { boardTable, movedPins } from './armbian-boot.ts';
import type { CardSystem } from './card-system.ts';
import { ETC_CONFIG } from './layout.ts';
import type { Mounted } from './mounted.ts';
import { starterConfig } from './shipped.ts';
import { type Step, write } from './steps.ts';

export interface ConfigFlags {
  preset?: PresetName;
  config?: string;
}

function presetConfig(card: CardSystem, preset: PresetName | undefined, source: string): Config {
  const config = parseConfig(starterConfig(preset), source);
  const table = boardTable(card);
  return table && card.boot ? parseConfig(config.text + movedPins(table, card.boot, config), source) : config;
}

export function planConfig(
  card: CardSystem,
  flags: ConfigFlags,
): { config: Config; ownConfig: boolean; steps: Step[] } {
  const { root, boot } = card;
  const [place, name] = boot ? [boot, 'flybridge.toml'] : [root as Mounted, ETC_CONFIG];
  const path = place.path(name);
  const present = [path, root?.path(ETC_CONFIG)].find((file) => file && existsSync(file));
  if (flags.preset === undefined && flags.config === undefined) {
    if (present) return { config: loadConfig(present), ownConfig: true, steps: [] };
    throw new UsageError(`Say what the vehicle is: --preset ${PRESET_NAMES.join('|')}, or --config FILE.`);
  }
  const config =
    flags.config === undefined ? presetConfig(card, flags.preset, path) : loadConfig(flags.config);
  if (config.server.cert) {
    throw new UsageError(
      `${config.source}: server.cert names a file that is not on the card. Add it and server.key after the first boot.`,
    );
  }
  const replaced = present === path && place.text(name) !== config.text;
  const backup = replaced ? [write(`${path}.old`, readFileSync(path))] : [];
  return { config, ownConfig: flags.config !== undefined, steps: [...backup, write(path, config.text)] };
}
