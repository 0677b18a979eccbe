/** Makes one driver of several, each of which has some of the channels. A fault in any is a fault of all. */
import type { Config } from '../../config/load.ts';
import type { Driver, DriverChoice, DriverContext } from './driver.ts';

export interface Share {
  config: Config;
  choice: DriverChoice;
}

function firstFailure(outcomes: PromiseSettledResult<unknown>[]): PromiseRejectedResult | undefined {
  return outcomes.find((outcome) => outcome.status === 'rejected');
}

export async function openJoined(shares: readonly Share[], context: DriverContext): Promise<Driver> {
  const faults: (string | null)[] = shares.map(() => null);
  // Side by side, so that a device that is missing does not keep another from being silenced.
  const opened = await Promise.allSettled(
    shares.map(async ({ config, choice }, at) => {
      const onFault = (fault: string | null): void => {
        faults[at] = fault;
        context.onFault(faults.find((each) => each !== null) ?? null);
      };
      const places = config.vehicle.channels.map((channel) =>
        context.config.vehicle.channels.indexOf(channel),
      );
      return { driver: await choice.open({ ...context, config, onFault }), places };
    }),
  );
  const parts = opened.flatMap((outcome) => (outcome.status === 'fulfilled' ? [outcome.value] : []));
  const closeAll = (): Promise<PromiseSettledResult<void>[]> =>
    Promise.allSettled(parts.map(({ driver }) => driver.close()));
  const refused = firstFailure(opened);
  if (refused) {
    await closeAll();
    throw refused.reason;
  }
  return {
    write(widthsUs): void {
      const failures: unknown[] = [];
      for (const { driver, places } of parts) {
        try {
          driver.write(places.map((i) => widthsUs[i] ?? 0));
        } catch (error) {
          failures.push(error);
        }
      }
      if (failures.length > 0) throw failures[0];
    },
    writingI2c: () => parts.some(({ driver }) => driver.writingI2c?.()),
    async close(): Promise<void> {
      const failure = firstFailure(await closeAll());
      if (failure) throw failure.reason;
    },
  };
}
