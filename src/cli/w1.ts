import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { configOption } from './options.ts';

interface Flags {
  config?: string;
  watch?: boolean;
  json?: boolean;
}

async function w1(flags: Flags): Promise<void> {
  const config = loadConfig(flags.config);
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
    .action(w1);
}
