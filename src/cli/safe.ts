import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { safeWidthsUs } from '../control/limits.ts';
import { withOutputs } from '../guard/outputs/with-outputs.ts';
import { stateFolder } from '../storage/folder.ts';
import { withStoredSettings } from '../storage/settings.ts';
import { RUNNING_COPY } from './install/service-start.ts';
import { configOption, stateDirOption } from './options.ts';

interface Flags {
  config?: string;
  stateDir?: string;
}

async function safe(flags: Flags): Promise<void> {
  const owners = loadConfig(flags.config);
  // The service's copy has the page's settings in it, as far as they were in force.
  const config =
    flags.config === RUNNING_COPY ? owners : withStoredSettings(owners, stateFolder(flags.stateDir)).config;
  const { channels } = config.vehicle;
  // The width that a "hold" channel had is not known here, and with no pulses its servo stays put too.
  const widthsUs = safeWidthsUs(channels, []);
  await withOutputs(config, 'Not every output could be made safe', async (driver) => driver.write(widthsUs));
  process.stdout.write(
    `Safe: ${channels.map(({ name }, i) => `${name}=${widthsUs[i] || 'off'}`).join(' ')}\n`,
  );
}

export function addSafe(program: Command): void {
  program
    .command('safe')
    .description('put every output at its safe value and exit')
    .addOption(configOption())
    .addOption(stateDirOption())
    .action(safe);
}
