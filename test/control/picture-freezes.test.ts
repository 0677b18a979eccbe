import { expect, test } from 'vitest';
import { armed, CAR, core, vehicleOf } from './rig.ts';

const LIMIT = '[video]\nmax_age_ms = 250\n';

test('the motors rest once the picture passes its limit, and steering goes on', () => {
  const { rig, page } = armed(CAR + LIMIT);
  page.frame({ held: ['KeyW', 'KeyD'], picture: rig.nowMs });
  page.keepOn(250);
  expect(rig.widths).toEqual({ steering: 2000, throttle: 2000 });
  rig.wait(1);
  expect([rig.phase, rig.widths]).toEqual(['armed', { steering: 2000, throttle: 1500 }]);
  page.frame({ picture: rig.nowMs });
  expect(rig.widths.throttle).toBe(2000);
});

test.each([
  [undefined, 1500],
  [1251, 1500],
  [1250, 2000],
])('at tick 1000, a picture of %d gives %i', (picture, widthUs) => {
  const { rig, page } = armed(CAR + LIMIT);
  page.frame({ held: ['KeyW'], picture });
  expect(rig.widths.throttle).toBe(widthUs);
});

test('a stay-put throttle stays closed when the picture returns, and a servo keeps its place', () => {
  const { rig, page } = armed(`preset = "boat"\n[channels.rudder]\nmode = "step"\n${LIMIT}`);
  page.frame({ picture: rig.nowMs, presses: { KeyW: 4, KeyD: 4 } });
  expect(rig.widths).toEqual({ rudder: 1540, throttle: 1600 });
  page.keepOn(260);
  page.frame({ picture: rig.nowMs });
  expect(rig.widths).toEqual({ rudder: 1540, throttle: 1500 });
});

test('a plain peer, which has no picture of ours, drives as before', () => {
  const rig = core(`${CAR}${LIMIT}[link]\nplain_timeout_ms = 700`);
  rig.plain()('KeyW');
  expect(rig.widths.throttle).toBe(2000);
});

test.each([
  [`preset = "quad"\n${LIMIT}`, 'in flight'],
  [`${CAR}${LIMIT}source = "off"`, 'video is off'],
])('%j is refused', (toml, words) => {
  expect(() => vehicleOf(toml)).toThrow(words);
});
