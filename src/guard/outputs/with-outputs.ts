import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../config/load.ts';
import { Failure, messageOf } from '../../system/errors.ts';
import { createLog } from '../../system/log.ts';
import { chooseOutputs } from './choose.ts';
import type { Driver } from './driver.ts';
import { lockOutputs } from './lock.ts';

const CLOSE_WITHIN_MS = 5000;

/** For a command with no guard: locks and opens the outputs, uses them, and lets go. `trouble` heads its error. */
export async function withOutputs(
  config: Config,
  trouble: string,
  use: (driver: Driver, failed: () => boolean) => Promise<void>,
): Promise<void> {
  const log = createLog('guard', (line) => process.stderr.write(line));
  const choice = chooseOutputs(config, log);
  for (const resource of choice.resources) await lockOutputs(resource);

  let fault: string | undefined;
  const onFault = (error: unknown): void => {
    if (error !== null) fault ??= messageOf(error);
  };
  const driver = await choice.open({ config, log, onFault, onTelemetry: () => {} });
  await use(driver, () => fault !== undefined).catch(onFault);
  const late = sleep(CLOSE_WITHIN_MS, 'the device does not answer', { ref: false });
  onFault(await Promise.race([driver.close().then(() => null, messageOf), late]));
  if (fault !== undefined) throw new Failure(`${trouble}: ${fault}. If anything still moves, cut the power.`);
}
