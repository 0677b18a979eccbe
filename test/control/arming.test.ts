import { expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

test('there are no pulses before the first pilot, and a watcher is not one', () => {
  const rig = core(CAR);
  rig.page(2, false);
  rig.wait(5000);
  expect(rig.widths).toEqual({ steering: 0, throttle: 0 });
  rig.page(1);
  expect(rig.widths).toEqual({ steering: 1500, throttle: 1500 });
  expect(rig.phase).toBe('disarmed');
});

test.each([
  [{ held: ['KeyW'] }, 'not_at_rest'],
  [{ axes: { left_y: 0.07 } }, 'not_at_rest'],
  [{ axes: { right_x: -0.07 } }, 'not_at_rest'],
  [{ axes: { left_y: 0.068 } }, null],
  [{ axes: { left_y: -1 }, levers: ['left_y'] }, null],
  [{ axes: { left_y: 0 }, levers: ['left_y'] }, 'not_at_rest'],
])('arming with %j is refused as %s', (hands, refused) => {
  const rig = core(CAR);
  const page = rig.page();
  page.frame({ ...hands, arm: 1 });
  expect([page.refused, rig.phase]).toEqual([refused, refused ? 'disarmed' : 'armed']);
});

test('a refused attempt does not take effect when the stick comes back', () => {
  const rig = core(CAR);
  const page = rig.page();
  page.frame({ held: ['KeyW'], arm: 1 });
  page.frame({ held: [] });
  page.keepOn(500);
  expect(rig.phase).toBe('disarmed');
});

test('stop wins over an arm in the same frame, and arming again starts from centre', () => {
  const { rig, page } = armed();
  page.press('ArrowRight', 5);
  page.stop();
  page.frame({ arm: 2, stop: 2 });
  page.keepOn(100);
  expect(rig.widths.roll).toBe(0);
  page.press('ArrowRight');
  page.arm();
  expect(rig.widths.roll).toBe(1500);
});

test('an arm pressed while the link was down does nothing when it returns', () => {
  const rig = core();
  const page = rig.page();
  page.frame({ arm: 1 }, { afterMs: 301 });
  page.keepOn(500);
  expect(rig.phase).toBe('disarmed');
});

test('a stop counts even from a watcher, in a late and overtaken frame', () => {
  const { rig } = armed();
  rig.page(2, false).frame({ stop: 1, seq: 0 }, { ageMs: 5000 });
  expect([rig.phase, rig.state.reason]).toEqual(['disarmed', 'stop']);
});

test('control passes only while disarmed, and never to a watcher', () => {
  const { rig, page } = armed();
  const second = rig.page(2);
  const watcher = rig.page(3, false);
  second.arm();
  second.press('ArrowRight');
  expect([second.refused, rig.state.pilot, rig.widths.roll]).toEqual(['busy', 1, 1500]);
  page.stop();
  watcher.arm();
  expect([watcher.refused, rig.phase]).toEqual(['watch_only', 'disarmed']);
  second.arm();
  page.press('ArrowLeft');
  expect([rig.state.pilot, rig.widths.roll]).toEqual([2, 1500]);
  page.leave();
  expect(rig.phase).toBe('armed');
  second.leave();
  expect([rig.phase, rig.state.reason]).toEqual(['disarmed', 'closed']);
});

test('a driver fault that clears at once can still be read, until the next arming', () => {
  const { rig, page } = armed();
  rig.send({ type: 'fault', reason: 'driver', detail: 'The chip was reset' });
  rig.send({ type: 'fault', reason: 'driver', detail: null });
  expect([rig.phase, rig.state.detail]).toEqual(['disarmed', 'Now cleared: The chip was reset']);
  page.arm();
  expect([rig.phase, rig.state.detail]).toEqual(['armed', null]);
});

test('a fault disarms and bars arming until every fault has cleared', () => {
  const { rig, page } = armed();
  rig.send({ type: 'fault', reason: 'sensor', detail: 'motor is at 95 °C' });
  expect([rig.phase, rig.state.detail]).toEqual(['disarmed', 'motor is at 95 °C']);
  rig.send({ type: 'fault', reason: 'driver', detail: 'gone' });
  rig.send({ type: 'fault', reason: 'driver', detail: null });
  page.arm();
  expect([page.refused, rig.state.detail]).toEqual(['fault', 'motor is at 95 °C']);
  rig.send({ type: 'fault', reason: 'sensor', detail: null });
  page.keepOn(300);
  expect([rig.phase, page.refused]).toEqual(['disarmed', null]);
  page.arm();
  expect(rig.phase).toBe('armed');
});
