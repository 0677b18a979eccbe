import { messageOf } from '../../system/errors.ts';
import type { Driver, DriverChoice, DriverContext } from './driver.ts';

const RETRY_MS = 2000;

/**
 * Stands in for a driver that would not open for the preset or kit that the page chose. It is a fault, so nothing
 * arms, and the page stays up to take the choice back.
 */
export function awaitedDriver(
  choice: DriverChoice,
  context: DriverContext,
  error: unknown,
  retry: boolean,
): Driver {
  let driver: Driver | undefined;
  let wantedUs: readonly number[] | undefined;
  let opening: Promise<void> | undefined;

  async function open(): Promise<void> {
    const opened = await choice.open(context);
    clearInterval(timer);
    driver = opened;
    try {
      if (wantedUs) driver.write(wantedUs);
    } finally {
      // If that write failed, so will the gate's next one.
      context.onFault(null);
    }
  }

  const timer = setInterval(() => {
    if (!retry) return;
    opening ??= open()
      .catch(() => {})
      .then(() => {
        opening = undefined;
      });
  }, RETRY_MS);
  context.onFault(
    `${messageOf(error)} The preset or kit was chosen on the page, and Settings can change it.`,
  );
  return {
    write(widthsUs): void {
      wantedUs = widthsUs;
      driver?.write(widthsUs);
    },
    writingI2c: () => driver?.writingI2c?.() ?? false,
    async close(): Promise<void> {
      clearInterval(timer);
      await opening;
      await driver?.close();
    },
  };
}
