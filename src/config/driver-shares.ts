/** A vehicle may have channels on the board's header and on a PCA9685. Each driver sees only its own. */
import type { Vehicle } from '../protocol/vehicle.ts';
import type { OutputConfig } from './sections/output.ts';

interface Outputs {
  output: OutputConfig;
  vehicle: Vehicle;
}

/** One config for each driver in use, with that driver's channels and keys. */
export function driverShares<Whole extends Outputs>(whole: Whole): Whole[] {
  const { output, vehicle } = whole;
  const drivers = [...new Set(vehicle.channels.map(({ driver }) => driver ?? output.driver))];
  if (drivers.every((driver) => driver === output.driver)) return [whole];
  const namesBus = output.device?.startsWith('/dev/i2c') ?? false;
  const hasChip = drivers.includes('pca9685');
  return drivers.map((driver) => {
    const onChip = driver === 'pca9685';
    const shared = hasChip && drivers.length > 1;
    return {
      ...whole,
      output: {
        ...output,
        driver,
        device: !shared || onChip === namesBus ? output.device : undefined,
        host: shared && onChip ? 'localhost' : output.host,
      },
      vehicle: {
        ...vehicle,
        channels: vehicle.channels.filter((channel) => (channel.driver ?? output.driver) === driver),
      },
    };
  });
}

/** A PCA9685 has one rate for all its outputs: the servos' if it has any, or else its slowest motor's. */
export function chipHz({ output, vehicle }: Outputs): number {
  const rates = vehicle.channels.map(({ motor }) => motor?.hz);
  return rates.includes(undefined) ? (output.frame_hz ?? 50) : Math.min(...(rates as number[]));
}
