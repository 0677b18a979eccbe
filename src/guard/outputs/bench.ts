import type { Driver, DriverChoice, DriverContext } from './driver.ts';
import { Reversals } from './motor/reversals.ts';

type Show = (widthsUs: readonly number[]) => void;

/** A motor rests before it reverses, as it would on a real driver. */
function openBench({ config }: DriverContext, show: Show): Driver {
  let wantedUs: readonly number[] = [];
  let shownUs: readonly number[] = [];
  const reversals = new Reversals(config.vehicle.channels, () => write(wantedUs));
  function write(wanted: readonly number[]): void {
    wantedUs = wanted;
    const widthsUs = reversals.admit(wanted);
    if (widthsUs.some((widthUs, i) => widthUs !== shownUs[i])) show(widthsUs);
    shownUs = widthsUs;
    reversals.confirm(widthsUs);
  }
  return { write, close: async () => reversals.stop() };
}

/** The driver that touches no pin: it hands each change to whatever prints it. */
export function benchDriver(show: Show): DriverChoice {
  return { name: 'bench', resources: [], open: async (context) => openBench(context, show) };
}
