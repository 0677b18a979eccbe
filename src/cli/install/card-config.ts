/** The config that a card gets, or keeps. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { KitName } from '../../config/kits.ts';
import { type Config, loadConfig } from '../../config/load.ts';
import { parseConfig } from '../../config/parse.ts';
import { PRESET_NAMES, type PresetName } from '../../config/presets.ts';
import { UsageError } from '../../system/errors.ts';
import { boardTable, movedPins } from './armbian-boot.ts';
import type { CardSystem } from './card-system.ts';
import { ETC_CONFIG } from './layout.ts';
import type { Mounted } from './mounted.ts';
import { kitConfig, starterConfig } from './shipped.ts';
import { type Step, write } from './steps.ts';

export interface ConfigFlags {
  preset?: PresetName;
  kit?: KitName;
  config?: string;
}

function presetConfig(card: CardSystem, { preset, kit }: ConfigFlags, source: string): Config {
  if (kit && !card.boot?.has('config.txt')) {
    throw new UsageError(
      `--kit ${kit} is wired for a Raspberry Pi, and this card is not for one. Give a --config with kit = "${kit}" and this board's pins or I²C bus: wiring.md has an example.`,
    );
  }
  if (kit) return parseConfig(kitConfig(kit), source);
  const config = parseConfig(starterConfig(preset), source);
  const table = boardTable(card);
  return table && card.boot ? parseConfig(config.text + movedPins(table, card.boot, config), source) : config;
}

/** The broker's CA goes beside the card's config, under the name that the config gives. */
function copyCa({ remote, source, text }: Config, cardConfig: string): Step[] {
  if (!remote?.ca) return [];
  const beside = dirname(remote.ca) === resolve(dirname(source)) && !text.includes(remote.ca);
  if (!beside || !existsSync(remote.ca))
    throw new UsageError(
      `${source}: for a card, remote.ca must be the name of a file beside the config, such as "ca.pem". ${remote.ca} is not.`,
    );
  return [write(join(dirname(cardConfig), basename(remote.ca)), readFileSync(remote.ca))];
}

export function planConfig(
  card: CardSystem,
  flags: ConfigFlags,
): { config: Config; ownConfig: boolean; steps: Step[] } {
  const { root, boot } = card;
  const [place, name] = boot ? [boot, 'flybridge.toml'] : [root as Mounted, ETC_CONFIG];
  const path = place.path(name);
  const present = [path, root?.path(ETC_CONFIG)].find((file) => file && existsSync(file));
  if ((flags.preset ?? flags.kit) === undefined && flags.config === undefined) {
    if (present) return { config: loadConfig(present), ownConfig: true, steps: [] };
    throw new UsageError(
      `Say what the vehicle is: --preset ${PRESET_NAMES.join('|')}, --kit NAME, or --config FILE.`,
    );
  }
  const config = flags.config === undefined ? presetConfig(card, flags, path) : loadConfig(flags.config);
  if (config.server.cert) {
    throw new UsageError(
      `${config.source}: server.cert names a file that is not on the card. Add it and server.key after the first boot.`,
    );
  }
  const replaced = present === path && place.text(name) !== config.text;
  const backup = replaced ? [write(`${path}.old`, readFileSync(path))] : [];
  return {
    config,
    ownConfig: flags.config !== undefined,
    steps: [...backup, write(path, config.text), ...copyCa(config, path)],
  };
}
