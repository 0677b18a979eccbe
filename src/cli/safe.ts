import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { safeWidthsUs } from '../control/limits.ts';
import { withOutputs } from '../guard/outputs/with-outputs.ts';
import { configOption } from './options.ts';

async function safe(file: string | undefined): Promise<void> {
  const config = loadConfig(file);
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
    .action((flags: { config?: string }) => safe(flags.config));
}
