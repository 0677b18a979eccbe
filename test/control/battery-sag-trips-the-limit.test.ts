import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.ts';
import { BatteryJudge } from '../../src/control/battery-rules.ts';
import { percentOf } from '../../src/control/chemistry.ts';
import { strictest } from '../../src/control/sensor-limits.ts';

/** Two li-ion cells: a warning from 6.8 V, the limit from 6.4 V, and 0.6 V of hysteresis. */
function rig(keys = '', memory = undefined) {
  const config = parseConfig(`preset = "tank"\n[battery]\nchip = "ina219"\ncells = 2\n${keys}`, 'test');
  const judge = new BatteryJudge(config.battery, config.vehicle.channels, 5000, memory);
  let nowMs = 5000;
  const wait = (ms: number) => {
    nowMs += ms;
    return judge.review(nowMs);
  };
  /** One reading a second. Text is a failed one. */
  function feed(reading: number | string | object, seconds = 1) {
    const whole = { number: { volts: reading }, string: { problem: reading } }[typeof reading] ?? reading;
    return Array.from({ length: seconds }, () => {
      judge.note(whole, nowMs + 1000);
      return wait(1000);
    }).at(-1);
  }
  return { judge, feed, wait };
}

const DISARM = 'action = "disarm"\n';
const FAULT = 'the battery fell to 3.2 V a cell';
const BLANK = { volts: null, cell_volts: null, percent: null };

test.each([
  [6.802, 'ok'],
  [6.8, 'warning'],
  [6.402, 'warning'],
  [6.4, 'limit'],
])('a steady %d V is %s', (volts, status) => {
  expect(rig().feed(volts, 6)).toMatchObject({ battery: { status }, fault: null, travel: {} });
});

test.each([0, 20])('after %i s of rest, a sag of 5 s trips nothing, and one of 6 s does', (restS) => {
  const { feed } = rig(DISARM);
  feed(7.6, restS);
  expect(feed(5, 5)).toMatchObject({ battery: { status: 'ok', volts: 5 }, fault: null });
  expect(feed(5)).toMatchObject({ battery: { status: 'limit' }, fault: FAULT });
});

test('one low reading is outvoted wherever it stands', () => {
  const { feed } = rig(DISARM);
  feed(7.6, 11);
  feed(5);
  for (let i = 0; i < 11; i++) expect(feed(7.6)).toMatchObject({ battery: { status: 'ok' }, fault: null });
});

test('the gauge stays still through a sag, while the volts and amps follow it', () => {
  const { feed } = rig();
  feed(7.4);
  expect(feed({ volts: 6.016, amps: 2.345 }).battery).toEqual({
    status: 'ok',
    volts: 6.02,
    cell_volts: 3.01,
    percent: 50,
    amps: 2.35,
  });
  expect(feed(7.4, 9).battery).toStrictEqual({ status: 'ok', volts: 7.4, cell_volts: 3.7, percent: 50 });
});

test.each([
  [6.998, FAULT],
  [7, null],
])('a flat battery that rests up to %d V has the fault %j', (volts, fault) => {
  const { feed } = rig(DISARM);
  feed(6, 11);
  expect(feed(volts, 7).fault).toBe(FAULT);
  expect(feed(volts).fault).toBe(fault);
});

test('derating comes back gradually', () => {
  const { feed } = rig('action = "derate"\ntravel = 0.4\nsag_s = 1');
  expect(feed(6, 3).travel).toEqual({ left: 0.4, right: 0.4 });
  expect(feed(8, 4).travel).toEqual({ left: 0.5, right: 0.5 });
});

test('a failed reading starts the count of good ones again', () => {
  const { feed } = rig(`${DISARM}sag_s = 1`);
  feed(6, 3);
  feed(8, 3);
  feed('noise');
  expect([feed(8, 2).fault, feed(8).fault]).toEqual([FAULT, null]);
});

test('a sensor that never answers is waited for, and then missing', () => {
  const { wait } = rig(DISARM);
  expect(wait(3500).battery).toStrictEqual({ status: 'waiting', ...BLANK });
  expect(wait(1)).toEqual({
    battery: { status: 'missing', ...BLANK, problem: 'no answer' },
    fault: null,
    travel: {},
  });
  expect(rig().feed('ENXIO').battery).toEqual({ status: 'missing', ...BLANK, problem: 'ENXIO' });
});

test('one that falls silent shows its last reading for 3.5 s, and then no number', () => {
  const { feed, wait } = rig(DISARM);
  feed(8, 11);
  expect(wait(3500).battery.volts).toBe(8);
  expect(wait(1)).toMatchObject({ battery: { status: 'stale', ...BLANK }, fault: null });
  // What it read before the gap has no vote.
  expect(feed(6).battery.percent).toBe(0);
});

test.each([
  [1.498, /^1.5 V: no battery/],
  [1.5, undefined],
  [10.08, undefined],
  [10.082, /^10.1 V: too high for battery.cells/],
])('%d V has the problem %s', (volts, problem) => {
  const { battery } = rig().feed(volts);
  expect(battery).toMatchObject(problem ? { ...BLANK, problem: expect.stringMatching(problem) } : { volts });
});

test('a limit holds through a lost sensor and a new agent, until a whole window and two more readings are good', () => {
  const first = rig(DISARM);
  first.feed(6, 6);
  expect(first.wait(9000)).toMatchObject({ battery: { status: 'stale', held: true }, fault: FAULT });
  const { feed, wait } = rig(DISARM, first.judge.memory);
  expect([wait(0).fault, feed(8, 12).fault, feed(8).fault]).toEqual([FAULT, FAULT, null]);
});

test.each([
  ['limit_cell_v = 3.5', 7.002, 'ok'],
  ['limit_cell_v = 3.5', 7, 'limit'],
  ['warn_cell_v = 3.1', 6.202, 'ok'],
  ['warn_cell_v = 3.1', 6.2, 'limit'],
  ['chemistry = "lipo"', 7.2, 'warning'],
])('with %s, %d V is %s', (keys, volts, status) => {
  expect(rig(keys).feed(volts, 6).battery.status).toBe(status);
});

test.each([
  [2.9, 0],
  [3, 0],
  [3.175, 5],
  [3.875, 70],
  [4.185, 99],
  [4.2, 100],
  [4.3, 100],
])('a li-ion cell at %d V is at %i %%', (volts, percent) => {
  expect(percentOf('li-ion', volts)).toBe(percent);
});

test('a cool motor does not lift what the battery asks for, nor the other way round', () => {
  const [heat, battery] = [
    { fault: 'hot', travel: { left: 0.3, pan: 0.9 } },
    { fault: 'flat', travel: { left: 0.5, pan: 0.2 } },
  ];
  const calm = { fault: null, travel: {} };
  expect(strictest([heat, calm, battery])).toEqual({ fault: 'hot; flat', travel: { left: 0.3, pan: 0.2 } });
  expect(strictest([calm, calm])).toEqual(calm);
});
