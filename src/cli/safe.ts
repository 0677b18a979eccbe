import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { safeWidthsUs } from '../control/limits.ts';
import { lockOutputs } from '../guard/lock.ts';
import { chooseDriver } from '../outputs/choose.ts';
import { Failure, messageOf } from '../system/errors.ts';
import { createLog } from '../system/log.ts';
import { configOption } from './options.ts';

async function safe(file: string | undefined): Promise<void> {
  const config = loadConfig(file);
  const log = createLog('guard', (line) => process.stderr.write(line));
  const choice = chooseDriver(config, log);
  if (choice.resource !== null) await lockOutputs(choice.resource);

  const faults: string[] = [];
  const onFault = (fault: unknown): void => void (fault !== null && faults.push(messageOf(fault)));
  const driver = await choice.open({ config, log, onFault, onTelemetry: () => {} });
  const { channels } = config.vehicle;
  // The width that a "hold" channel had is not known here, and with no pulses its servo stays put too.
  const widthsUs = safeWidthsUs(channels, []);
  try {
    driver.write(widthsUs);
  } catch (error) {
    onFault(error);
  }
  await driver.close().catch(onFault);
  if (faults.length > 0)
    throw new Failure(`Not every output could be made safe: ${faults[0]}. Cut the power.`);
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
