import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { stateFolder } from '../storage/folder.ts';
import { withStoredSettings } from '../storage/settings.ts';
import { configOption, stateDirOption } from './options.ts';

interface Flags {
  config?: string;
  stateDir?: string;
  watch?: boolean;
  json?: boolean;
}

async function w1(flags: Flags): Promise<void> {
  const { config } = withStoredSettings(loadConfig(flags.config), stateFolder(flags.stateDir));
  const { listSensors, watchSensors } = await import('./monitor/sensor-list.ts');
  const { exitOnSignal } = await import('./monitor/exit-on-signal.ts');
  if (!flags.watch) return listSensors(config, flags);
  exitOnSignal();
  watchSensors(config, flags);
}

export function addW1(program: Command): void {
  program
    .command('w1')
    .description('list the 1-Wire masters, sensors and readings')
    .option('--watch', 'go on printing events and readings')
    .option('--json', 'print JSON Lines')
    .addOption(configOption())
    .addOption(stateDirOption())
    .action(w1);
}
