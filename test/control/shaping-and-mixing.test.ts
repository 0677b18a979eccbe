import { describe, expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

test.each([
  ['', 0.05, 1500],
  ['', 0.06, 1505],
  ['', -1, 1000],
  ['deadband = 0', 0.5, 1750],
  ['deadband = 0\nexpo = 1', 0.5, 1563],
  ['deadband = 0\nexpo = 0.5', -0.5, 1344],
  ['expo = 1', 1, 2000],
  ['reverse = true', 1, 1000],
  ['trim = 30', 0, 1530],
  ['trim = 30', 1, 2000],
  ['min = 1400\nmax = 1900\ndeadband = 0', -0.5, 1450],
  ['min = 1400\nmax = 1900\ndeadband = 0', 0.5, 1700],
])('steering with %j and the stick at %d is %d', (settings, right_x, widthUs) => {
  const { rig, page } = armed(`${CAR}[channels.steering]\n${settings}`);
  page.frame({ axes: { right_x } });
  expect(rig.widths.steering).toBe(widthUs);
});

test('a reversed step channel with uneven end points moves one exact step a press and does not wind up', () => {
  const { rig, page } = armed('[channels.roll]\nreverse = true\nmin = 1433\nstep = 7');
  page.press('ArrowRight');
  expect(rig.widths.roll).toBe(1493);
  page.press('ArrowRight', 500, 'repeats');
  expect(rig.widths.roll).toBe(1433);
  page.press('ArrowLeft');
  expect(rig.widths.roll).toBe(1440);
});

test('opposite keys cancel, and a spring channel returns when they are let go', () => {
  const { rig, page } = armed(CAR);
  const steering = (held) => {
    page.frame({ held });
    return rig.widths.steering;
  };
  expect([['KeyA'], ['KeyA', 'ArrowRight'], ['KeyD', 'ArrowRight'], []].map(steering)).toEqual([
    1000, 1500, 2000, 1500,
  ]);
});

test('a rate limit slows opening a throttle, but not closing it or going safe', () => {
  const { rig, page } = armed(`${CAR}[channels.throttle]\nrate = 1000\n[channels.steering]\nrate = 50`);
  page.frame({ held: ['KeyW', 'KeyD'] });
  page.keepOn(200);
  expect(rig.widths).toEqual({ throttle: 1700, steering: 1510 });
  page.frame({ held: ['KeyS'] }, { afterMs: 20 });
  expect(rig.widths).toEqual({ throttle: 1480, steering: 1509 });
  page.stop();
  expect(rig.widths).toEqual({ throttle: 1500, steering: 1500 });
});

test.each([
  [{ left_y: 1 }, { left: 2000, right: 2000 }],
  [{ right_x: 1 }, { left: 2000, right: 1000 }],
  [
    { left_y: 1, right_x: -1 },
    { left: 1500, right: 2000 },
  ],
])('a tank turns %j into %j', (axes, widths) => {
  const { rig, page } = armed('preset = "tank"');
  page.frame({ axes });
  expect(rig.widths).toEqual(widths);
});

test('a camera mount moves at the stick’s speed, holds when stopped, and stays there when armed again', () => {
  const { rig, page } = armed('preset = "pan-tilt"');
  page.frame({ axes: { right_x: 1 } });
  page.keepOn(500);
  page.frame({ axes: {} });
  page.keepOn(500);
  page.stop();
  expect(rig.widths).toEqual({ pan: 1800, tilt: 1500 });
  page.arm();
  page.keepOn(100);
  expect(rig.widths.pan).toBe(1800);
});

test('a quad’s arm switch goes on only at low throttle, ignores auto-repeat, and is off after a stop', () => {
  const { rig, page } = armed('preset = "quad"');
  page.press('KeyW', 10);
  page.press('KeyM');
  expect(rig.widths).toMatchObject({ throttle: 1100, arm: 1000 });
  page.press('KeyS', 10);
  page.press('KeyM');
  page.press('KeyM', 1, 'repeats');
  page.press('KeyW', 30);
  expect(rig.widths).toMatchObject({ throttle: 1300, arm: 2000 });
  rig.wait(400);
  page.keepOn(210);
  expect(rig.widths).toMatchObject({ throttle: 1300, arm: 2000 });
  page.stop();
  page.arm();
  expect(rig.widths).toMatchObject({ throttle: 1000, arm: 1000 });
});

test('a radio’s arm switch must be flipped at low throttle: lowering the throttle is not enough', () => {
  const rig = core('preset = "quad"');
  const page = rig.page();
  const radio = (left_y, aux1) => page.frame({ axes: { left_y, aux1 }, levers: ['left_y', 'aux1'] });
  radio(-1, 1);
  page.arm();
  expect(page.refused).toBe('not_at_rest');
  radio(-1, -1);
  page.arm();
  radio(1, -1);
  radio(1, 1);
  expect(rig.widths).toMatchObject({ throttle: 2000, arm: 1000 });
  radio(-1, 1);
  expect(rig.widths).toMatchObject({ throttle: 1000, arm: 1000 });
  radio(-1, -1);
  radio(-1, 1);
  expect(rig.widths.arm).toBe(2000);
});

describe.each(['a failsafe', 'a lost focus'])('a radio’s arm switch, hidden by %s', (cause) => {
  /** Gives the arm channel's width once the lever is seen again, at `after`. */
  function armWidth(before, after, pressM = false) {
    const { rig, page } = armed('preset = "quad"');
    const radio = (aux1) => page.frame({ axes: { left_y: -1, aux1 }, levers: ['left_y', 'aux1'] });
    radio(-1);
    radio(before);
    if (pressM) page.press('KeyM');
    if (cause === 'a failsafe') rig.wait(400);
    else page.frame({ axes: {}, levers: [] });
    radio(after);
    page.keepOn(210);
    expect(rig.phase).toBe('armed');
    return rig.widths.arm;
  }

  test('stops the motors if it was turned off meanwhile', () => expect(armWidth(1, -1)).toBe(1000));
  test('does not start them if it was turned on meanwhile', () => expect(armWidth(-1, 1)).toBe(1000));
  test('changes nothing if it has not moved', () => {
    expect([armWidth(1, 1), armWidth(1, 1, true), armWidth(-1, -1, true)]).toEqual([2000, 1000, 2000]);
  });
});

test('only the pilot trims, within 100 µs, and never a throttle or the safe value', () => {
  const { rig, page } = armed(CAR);
  rig.page(2);
  rig.send({ type: 'trim', peer: 2, channel: 'steering', us: 50 });
  expect(rig.widths.steering).toBe(1500);
  for (const channel of ['steering', 'throttle']) rig.send({ type: 'trim', peer: 1, channel, us: 101 });
  expect(rig.widths).toEqual({ steering: 1600, throttle: 1500 });
  page.stop();
  expect(rig.widths.steering).toBe(1500);
});

test('a derated channel keeps its share of the travel', () => {
  const { rig, page } = armed(CAR);
  page.frame({ held: ['KeyW', 'KeyA'] });
  rig.send({ type: 'derate', travel: { throttle: 0.4 } });
  expect(rig.widths).toEqual({ steering: 1000, throttle: 1700 });
});
