import { type Command, Option } from 'commander';
import { PRESET_NAMES } from '../config/presets.ts';
import type { InstallFlags } from './install/npm-service.ts';

export function addInstall(program: Command): void {
  program
    .command('install')
    .description('set up the systemd service for this npm installation')
    .addOption(
      new Option('--preset <name>', 'the vehicle, if there is no config yet')
        .choices(PRESET_NAMES)
        .conflicts(['undo', 'purge']),
    )
    .option('--dry-run', 'show every change and make none')
    .option('--undo', 'remove the service, and keep the config, tokens, trims and recordings')
    .option('--purge', 'remove the service and delete those too')
    .action(async (flags: InstallFlags) => (await import('./install/npm-service.ts')).install(flags));
}
