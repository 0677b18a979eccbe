import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { Judge } from '../../../src/control/sensor-rules.ts';

const ID = '28-0316a2794aff';

function judgeWith(action: string, memory) {
  const keys = `id = "${ID}"\nlimit_c = 90\naction = "${action}"`;
  const config = parseConfig(`preset = "car"\n[sensors.motor]\n${keys}`, 'test');
  return new Judge(config.sensors, config.vehicle.channels, memory);
}

test('an inherited limit applies before the bus has been listed', () => {
  const judge = judgeWith('disarm', { heat: { [ID]: { warning: false, limit: true } } });
  expect(judge.review(new Map(), 0).fault).toBe('motor reached its limit of 90 °C');
});

test('travel that was coming back goes on from where it was, however long the board has been up', () => {
  const judge = judgeWith('derate', { travel: { throttle: 0.6 } });
  expect([1e6, 1e6 + 1000].map((nowMs) => judge.review(new Map(), nowMs).travel.throttle)).toEqual([
    0.6, 0.7,
  ]);
});
