import { expect, test } from 'vitest';
import { calibrationWords, stepsOf } from '../../web/settings/steps.ts';
import { vehicleOf } from '../control/rig.ts';

const wordsOf = (preset) =>
  stepsOf(vehicleOf(`preset = "${preset}"`))
    .filter(({ kind }) => kind === 'esc')
    .map(calibrationWords);

test('where one stick feeds several ESCs, the guide has them all unplugged, and names the one to plug in', () => {
  expect(wordsOf('tank')).toEqual([
    { unplug: 'This runs left and right at once. Unplug every ESC', plugIn: 'plug in only left' },
    { unplug: 'This runs left and right at once. Unplug every ESC', plugIn: 'plug in only right' },
  ]);
  expect(wordsOf('car')).toEqual([{ unplug: "Unplug the ESC's battery", plugIn: 'plug it in' }]);
});
