import { expect, test } from 'vitest';
import { armed, CAR } from './rig.ts';

test('failsafe begins just after timeout_ms, and disarming just after disarm_ms', () => {
  const { rig, page } = armed(CAR);
  page.frame({ held: ['KeyW'] });
  rig.wait(300);
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 2000]);
  rig.wait(1);
  expect([rig.phase, rig.widths.throttle]).toEqual(['failsafe', 1500]);
  rig.wait(1199);
  expect(rig.phase).toBe('failsafe');
  rig.wait(1);
  expect([rig.phase, rig.state.reason]).toEqual(['disarmed', 'link_lost']);
  page.keepOn(1000);
  expect(rig.phase).toBe('disarmed');
});

test('the deadline runs from the echoed tick, not from the frame’s arrival', () => {
  const { rig, page } = armed();
  page.frame({}, { afterMs: 290, ageMs: 280 });
  rig.wait(20);
  expect(rig.phase).toBe('armed');
  rig.wait(1);
  expect(rig.phase).toBe('failsafe');
});

test('200 ms of fresh frames end it, at centre and without the presses made meanwhile', () => {
  const { rig, page } = armed();
  page.press('ArrowRight', 20);
  rig.wait(400);
  page.press('ArrowRight', 7);
  page.keepOn(190);
  page.press('ArrowRight');
  expect(rig.phase).toBe('failsafe');
  page.keepOn(10);
  expect([rig.phase, rig.widths.roll]).toEqual(['armed', 1500]);
  page.press('ArrowRight');
  expect(rig.widths.roll).toBe(1510);
});

test.each([
  ['a gap of 100 ms', { afterMs: 100 }, 'armed'],
  ['a gap of 101 ms', { afterMs: 101 }, 'failsafe'],
  ['a late frame', { afterMs: 10, ageMs: 301 }, 'failsafe'],
])('%s in the recovery leaves it %s', (_name, timing, phase) => {
  const { rig, page } = armed();
  rig.wait(400);
  page.keepOn(150);
  page.frame({}, timing);
  page.keepOn(100);
  expect(rig.phase).toBe(phase);
});

test('a burst of queued frames moves nothing', () => {
  const { rig, page } = armed(CAR);
  page.frame({ held: ['KeyW'] });
  rig.wait(1000);
  for (let i = 0; i < 100; i++) page.frame({ arm: 2 + i }, { afterMs: 3, ageMs: 1000 });
  expect([rig.phase, rig.widths.throttle, rig.state.peers[1].late]).toEqual(['failsafe', 1500, 100]);
});

test('another peer’s frames do not feed the deadline', () => {
  const { rig } = armed();
  rig.page(2).keepOn(310);
  expect(rig.phase).toBe('failsafe');
});

test('lost frames lose no press, and an overtaken one doubles none', () => {
  const { rig, page } = armed();
  page.frame({ seq: 10, presses: { ArrowRight: 3 } });
  page.frame({ seq: 8, presses: { ArrowRight: 1 } });
  page.frame({ seq: 10, presses: { ArrowRight: 3 } });
  page.frame({ seq: 11, presses: { ArrowRight: 3 } });
  expect([rig.widths.roll, rig.state.peers[1].lost]).toEqual([1530, 7]);
});

test('a tick from the future is no proof of life', () => {
  const { rig, page } = armed();
  page.frame({}, { ageMs: -60_000 });
  rig.wait(301);
  expect(rig.phase).toBe('failsafe');
});
