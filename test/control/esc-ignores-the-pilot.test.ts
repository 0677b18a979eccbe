/** A car's ESC does nothing near neutral, and brakes where the pilot wants to reverse. */
import { describe, expect, test } from 'vitest';
import { armed, CAR } from './rig.ts';

const car = (keys: string) => armed(`${CAR}[channels.throttle]\ndeadband = 0\n${keys}`);

describe('the starting offset', () => {
  test.each([
    [0, 1500],
    [0.02, 1500],
    [0.025, 1571],
    [-0.02, 1500],
    [-0.025, 1429],
    [0.5, 1780],
    [-0.5, 1220],
    [1, 2000],
    [-1, 1000],
  ])('a stick at %d gives %i µs', (left_y, widthUs) => {
    const { rig, page } = car('esc.start_us = 60');
    page.frame({ axes: { left_y } });
    expect(rig.widths.throttle).toBe(widthUs);
  });

  test.each([
    [0.5, 1780],
    [0.001, 1560],
    [0.0009, 1500],
    [0, 1500],
  ])('derated to %d, full throttle is %i µs', (share, widthUs) => {
    const { rig, page } = car('esc.start_us = 60');
    page.frame({ held: ['KeyW'] });
    rig.send({ type: 'derate', travel: { throttle: share } });
    expect(rig.widths.throttle).toBe(widthUs);
  });

  test.each([
    ['KeyW', 1570],
    ['KeyS', 1430],
  ])('a ramp on %s starts at the offset, and letting go is rest at once', (key, widthUs) => {
    const { rig, page } = car('esc.start_us = 60\nrate = 100');
    page.frame({ held: [key] });
    page.keepOn(100);
    expect(rig.widths.throttle).toBe(widthUs);
    page.frame({ held: [] });
    expect(rig.widths.throttle).toBe(1500);
  });
});

describe('the reverse sequence', () => {
  /** Each move holds a key, or none, for some ms. It gives the width at the end of each. */
  function play(moves: [key: string, ms: number][], more = '') {
    const { rig, page } = car(`esc = { brake_ms = 100, neutral_ms = 50 }\n${more}`);
    return moves.map(([key, ms]) => {
      if (key === 'rearm') {
        page.frame({ held: [] });
        page.stop();
        page.arm();
      }
      page.frame({ held: key.length === 1 ? [`Key${key}`] : [] });
      page.frame({}, { afterMs: ms });
      return rig.widths.throttle;
    });
  }
  const HELD: [string, number][] = [
    ['S', 99],
    ['S', 1],
    ['S', 49],
    ['S', 1],
    ['S', 200],
  ];

  test('one held key brakes, rests and reverses', () => {
    expect(play(HELD)).toEqual([1000, 1500, 1500, 1000, 1000]);
  });

  test("on a reversed channel it is still the pilot's backward", () => {
    expect(play([['W', 120], ...HELD], 'reverse = true')).toEqual([1000, 2000, 1500, 1500, 2000, 2000]);
  });

  test('forward is never interrupted, and cuts the neutral short', () => {
    expect(
      play([
        ['W', 120],
        ['S', 120],
        ['W', 0],
      ]),
    ).toEqual([2000, 1500, 2000]);
  });

  test.each([
    [0.5, 1750],
    [0, 1500],
  ])('a stick that goes from the neutral straight to %d gives %i µs in that frame', (left_y, widthUs) => {
    const { rig, page } = car('esc = { brake_ms = 100, neutral_ms = 50 }');
    page.frame({ axes: { left_y: -1 } });
    page.frame({}, { afterMs: 120 });
    page.frame({ axes: { left_y } });
    expect(rig.widths.throttle).toBe(widthUs);
  });

  test('an ESC that has reversed does so again at once, until it has gone forward', () => {
    expect(
      play([
        ['S', 200],
        ['', 50],
        ['S', 120],
        ['W', 10],
        ['S', 120],
      ]),
    ).toEqual([1000, 1500, 1000, 2000, 1500]);
  });

  test.each([
    [99, 1500],
    [100, 1000],
  ])('after a brake of %i ms and a pause, the next push is at %i µs after 120 ms', (brakeMs, widthUs) => {
    expect(
      play([
        ['S', brakeMs],
        ['', 200],
        ['S', 120],
      ]).at(-1),
    ).toBe(widthUs);
  });

  test('waiting at rest does not count as having braked', () => {
    expect(
      play([
        ['', 200],
        ['S', 120],
      ]),
    ).toEqual([1500, 1500]);
  });

  test('it starts over in each drive', () => {
    expect(
      play([
        ['S', 200],
        ['rearm', 0],
        ['S', 120],
      ]),
    ).toEqual([1000, 1500, 1500]);
  });

  test('two ESCs keep their own time', () => {
    const esc = '{ brake_ms = 100, neutral_ms = 50 }';
    const { rig, page } = armed(`preset = "tank"\nchannels.left.esc = ${esc}\nchannels.right.esc = ${esc}`);
    page.frame({ held: ['KeyD'] });
    page.keepOn(200);
    page.frame({ held: ['KeyS'] });
    page.keepOn(120);
    expect(rig.widths).toEqual({ left: 1500, right: 1000 });
  });

  test('without brake_ms a held reverse is left alone', () => {
    const { rig, page } = car('esc.start_us = 60');
    page.frame({ held: ['KeyS'] });
    page.keepOn(50);
    expect(rig.widths.throttle).toBe(1000);
  });
});
