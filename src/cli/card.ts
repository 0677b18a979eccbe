import { type Command, Option } from 'commander';
import { PRESET_NAMES } from '../config/presets.ts';
import type { CardFlags } from './install/card.ts';

export function addCard(program: Command): void {
  program
    .command('card')
    .description('prepare a freshly flashed card, so that flybridge runs at its first boot')
    .argument('<root>', "where the card's root file system is mounted")
    .addOption(new Option('--preset <name>', 'the vehicle').choices(PRESET_NAMES).conflicts('config'))
    .option('--config <file>', 'a config to put on the card, in place of a preset')
    .option('--boot <dir>', 'where its boot partition is mounted (default: found beside or inside <root>)')
    .option('--deb <file>', "the package (default: this version's, in the current folder or in release/)")
    .option('--link-host <name>', "the board's name or address in the link (default: its host name + .local)")
    .option('--dry-run', 'show every change and make none')
    .action(async (root: string, flags: CardFlags) =>
      (await import('./install/card.ts')).prepareCard(root, flags),
    );
}
