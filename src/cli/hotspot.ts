import { Argument, type Command } from 'commander';
import { configOption } from './options.ts';

export function addHotspot(program: Command): void {
  program
    .command('hotspot')
    .description("print how to join the board's own Wi-Fi, which it starts when it finds no network")
    .addArgument(new Argument('[switch]', 'give the board one first, or take it away').choices(['on', 'off']))
    .addOption(configOption())
    .action(async (wanted: 'on' | 'off' | undefined, { config }: { config?: string }) =>
      (await import('./install/hotspot.ts')).hotspot(wanted, config),
    );
}
