import { expect, test } from 'vitest';
import { underCeiling } from '../../src/control/power.ts';
import { refitted } from '../../src/control/state.ts';
import { armed, CAR, core, vehicleOf } from './rig.ts';

const FULL = { axes: { left_y: 1, right_x: 1 } };
const HALF_AT_MOST = `${CAR}settings.max_power_percent = 50\n`;

test('the limit scales motors both ways, and leaves the steering alone', () => {
  const { rig, page } = armed(CAR);
  rig.send({ type: 'power', peer: 1, share: 0.25 });
  page.frame(FULL);
  expect(rig.widths).toEqual({ steering: 2000, throttle: 1625 });
  page.frame({ axes: { left_y: -1 } });
  expect(rig.widths.throttle).toBe(1375);
});

test('the stricter of the limit and a derating wins', () => {
  const { rig, page } = armed(CAR);
  page.frame(FULL);
  rig.send({ type: 'derate', travel: { throttle: 0.4 } });
  for (const [share, throttle] of [
    [0.5, 1700],
    [0.2, 1600],
  ]) {
    rig.send({ type: 'power', peer: 1, share });
    expect(rig.widths.throttle).toBe(throttle);
  }
});

test('the ceiling holds from the start, and against the pilot', () => {
  const { rig, page } = armed(HALF_AT_MOST);
  page.frame(FULL);
  expect(rig.widths.throttle).toBe(1750);
  for (const [share, throttle] of [
    [0.51, 1750],
    [0.49, 1745],
  ]) {
    rig.send({ type: 'power', peer: 1, share });
    expect(rig.widths.throttle).toBe(throttle);
  }
  expect([0.25, 1].map((power) => core(HALF_AT_MOST, { power }).state.power)).toEqual([0.25, 0.5]);
});

test('only the pilot sets it, and never on an aircraft', () => {
  const { rig } = armed(CAR);
  rig.page(2);
  rig.send({ type: 'power', peer: 2, share: 0.5 });
  expect(rig.state.power).toBe(1);
  const quad = core('preset = "quad"', { power: 0.25 });
  quad.page();
  quad.send({ type: 'power', peer: 1, share: 0.5 });
  expect(quad.state.power).toBe(1);
});

test("the guard's limits are the core's own widths at the ceiling", () => {
  const ends = (toml) => underCeiling(vehicleOf(toml)).map(({ minUs, maxUs }) => [minUs, maxUs]);
  expect(ends(CAR)).toEqual([
    [1000, 2000],
    [1000, 2000],
  ]);
  const esc = `${HALF_AT_MOST}[channels.throttle]\nmin = 1200\nesc.start_us = 100`;
  expect(ends(esc)).toEqual([
    [1000, 2000],
    [1300, 1800],
  ]);
  const { rig, page } = armed(esc);
  page.frame(FULL);
  expect(rig.widths.throttle).toBe(1800);
  expect(ends(`${HALF_AT_MOST}[channels.throttle]\ncenter = 1000\nesc.start_us = 100`)[1]).toEqual([
    1000, 1550,
  ]);
});

test('a held servo keeps its width through a change of direction', () => {
  const { state } = core('preset = "pan-tilt"');
  const reversed = vehicleOf('preset = "pan-tilt"\nchannels.pan.reverse = true');
  const widthsUs = [1700, 1600];
  expect(refitted(reversed, state, widthsUs)).toMatchObject({
    positions: [-200, 100],
    widthsUs,
    exactUs: widthsUs,
  });
});
