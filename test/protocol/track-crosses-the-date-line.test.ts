import { expect, test } from 'vitest';
import { chartOf } from '../../src/protocol/chart.ts';
import { distanceText, wayBetween } from '../../src/protocol/geo.ts';

const [WEST, EAST] = [179.999, -179.999].map((lon) => ({ lat: -16.8, lon }));

test.each([
  // A degree of a great circle is 111,195 m.
  [{ lat: 0, lon: 10 }, { lat: 1, lon: 10 }, 111_195, 0],
  [{ lat: 0, lon: 10 }, { lat: 0, lon: 9 }, 111_195, 270],
  [{ lat: 0, lon: 10 }, { lat: 45, lon: 100 }, 10_007_543, 45],
  [{ lat: 89.999, lon: 10 }, { lat: 89.999, lon: -170 }, 222, 0],
  [WEST, EAST, 213, 90],
  [EAST, WEST, 213, 270],
])('from %j to %j', (from, to, metres, degrees) => {
  const { distanceM, bearing } = wayBetween(from, to);
  expect([Math.round(distanceM), Math.round(bearing) % 360]).toEqual([metres, degrees]);
});

test('a chart has east on the right and north on top, and a scale that is true', () => {
  const { at, scale } = chartOf(EAST, [WEST, EAST]);
  expect([at(WEST), at(EAST), scale]).toEqual(['12.0 50.0', '88.0 50.0', { text: '100 m', length: 35.7 }]);
  const north = { ...EAST, lat: -16.79 };
  expect(chartOf(EAST, [north, EAST]).at(north)).toBe('50.0 12.0');
  expect(chartOf(EAST, [EAST]).at(EAST)).toBe('50.0 50.0');
});

test('distances are rounded as they are read out', () => {
  expect([999.4, 999.5, 1234, 20_000].map(distanceText)).toEqual(['999 m', '1 km', '1.23 km', '20 km']);
});
