/** Channels that nothing can move, which are nearly always a slip in a name or a forgotten preset. */
import type { Control, Vehicle } from '../../protocol/vehicle.ts';
import { PRESET_NAMES, PRESETS } from '../presets.ts';
import { didYouMean, type Problem } from '../problem.ts';

/** The page gives every switch a button. */
function canMove({ keys, axis, mode }: Control): boolean {
  return mode === 'switch' || axis !== undefined || keys.increase.length + keys.decrease.length > 0;
}

function unmovedChannels({ channels, controls }: Vehicle): string[] {
  const moves = ({ control, weight }: { control: number; weight: number }): boolean =>
    weight !== 0 && canMove(controls[control] as Control);
  return channels.filter(({ mix }) => !mix.some(moves)).map(({ name }) => name);
}

export function* unmovedWarnings(vehicle: Vehicle, presetIsWritten: boolean): Generator<Problem> {
  const unmoved = unmovedChannels(vehicle);
  const others = vehicle.channels.map(({ name }) => name).filter((name) => !unmoved.includes(name));
  const fits = (preset: (typeof PRESET_NAMES)[number]): boolean =>
    unmoved.every((name) => Object.hasOwn(PRESETS[preset].channels, name.toLowerCase()));
  const preset = presetIsWritten
    ? undefined
    : PRESET_NAMES.find((name) => name !== vehicle.preset && fits(name));
  for (const name of unmoved) {
    const hint =
      didYouMean(name, others) || (preset ? ` Did you mean to add preset = "${preset}" at the top?` : '');
    yield {
      path: ['channels', name],
      message: `nothing moves it but the page's own buttons.${hint} To keep it, give it keys or an axis.`,
    };
  }
}
