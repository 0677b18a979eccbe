import { type Command, Option } from 'commander';
import { KIT_NAMES } from '../config/kits.ts';
import { PRESET_NAMES } from '../config/presets.ts';
import type { CardFlags } from './install/card.ts';
import { PI_MODELS } from './install/pi-models.ts';

export function addCard(program: Command): void {
  program
    .command('card')
    .description('prepare a freshly flashed card, so that flybridge runs at its first boot')
    .argument(
      '[path]',
      "a Pi's boot partition, such as E: (default: found), or where a card's root is mounted",
    )
    .addOption(new Option('--preset <name>', 'the vehicle').choices(PRESET_NAMES).conflicts('config'))
    .addOption(new Option('--kit <name>', 'a robot kit').choices(KIT_NAMES).conflicts(['preset', 'config']))
    .option('--config <file>', 'a config to put on the card, in place of a preset')
    .addOption(
      new Option('--board <model>', 'the one Pi that it must work on (default: all)').choices(PI_MODELS),
    )
    .option('--hotspot', 'give the board a new hotspot for when it finds no network (default: on a new card)')
    .option('--no-hotspot', 'give it none')
    .option('--boot <dir>', 'with a root: where its boot partition is mounted (default: beside or inside it)')
    .option('--deb <file>', "the package (default: this version's, beside this program or in release/)")
    .option('--link-host <name>', "the board's name or address in the link (default: its host name + .local)")
    .option('--dry-run', 'show every change and make none')
    .action(async (path: string | undefined, flags: CardFlags) =>
      (await import('./install/card.ts')).prepareCard(path, flags),
    );
}
