import type { Channel } from '../../protocol/vehicle.ts';
import { messageOf } from '../../system/errors.ts';

/** A driver's `write` for devices that are set one channel at a time: only changes are passed on. */
export function writeChanges(
  channels: readonly Channel[],
  writeOne: (index: number, widthUs: number) => void,
): (widthsUs: readonly number[]) => void {
  const written: (number | undefined)[] = [];
  return (widthsUs) => {
    let failure: string | undefined;
    widthsUs.forEach((widthUs, i) => {
      if (written[i] === widthUs) return;
      try {
        written[i] = undefined;
        writeOne(i, widthUs);
        written[i] = widthUs;
      } catch (error) {
        failure ??= `${channels[i]?.name}: ${messageOf(error)}`;
      }
    });
    if (failure) throw new Error(failure);
  };
}
