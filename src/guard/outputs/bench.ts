import type { DriverChoice } from './driver.ts';

/** The driver that touches no pin: it hands each change to whatever prints it. */
export function benchDriver(show: (widthsUs: readonly number[]) => void): DriverChoice {
  return { name: 'bench', resource: null, open: async () => ({ write: show, close: async () => {} }) };
}
