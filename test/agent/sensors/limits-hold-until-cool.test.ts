import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { Judge } from '../../../src/control/sensor-rules.ts';

const ID = '28-0316a2794aff';
const OTHER = '28-000005e2fdc3';

function judgeWith(keys: string) {
  const config = parseConfig(`preset = "car"\n[sensors.motor]\nid = "${ID}"\n${keys}`, 'test');
  const judge = new Judge(config.sensors, config.vehicle.channels);
  let nowMs = 0;
  /** A second later, with a reading of this age. With no temperature the sensor has left the bus. */
  return (celsius?: number, ageMs = 0) => {
    nowMs += 1000;
    const sample = { celsius: celsius ?? undefined, atMs: nowMs - ageMs, staleAfterMs: 3500 };
    const samples = new Map(celsius === undefined ? [] : [ID, OTHER].map((id) => [id, sample]));
    const verdict = judge.review(samples, nowMs);
    return { ...verdict, motor: verdict.sensors[0] };
  };
}

test('each level begins at its value and ends a hysteresis below it', () => {
  const at = judgeWith('warn_c = 70\nlimit_c = 90');
  const walk = [69.9375, 70, 89.9375, 90, 85.0625, 85, 85, 85, 89.9375, 65.0625, 65];
  expect(walk.map((celsius) => at(celsius).motor.status).join(' ')).toBe(
    'ok warning warning limit limit limit limit warning warning warning ok',
  );
});

test('by default a limit only warns', () => {
  expect(judgeWith('limit_c = 90')(120)).toMatchObject({ motor: { status: 'limit' }, fault: null });
  expect(judgeWith('limit_c = 90')(120).travel).toEqual({});
});

test('a sensor waits for its first reading, and an old reading is not shown', () => {
  const at = judgeWith('');
  expect(at(null, 3500).motor).toMatchObject({ status: 'waiting', celsius: null });
  expect(at(null, 3501).motor).toMatchObject({ status: 'stale', celsius: null });
  expect(at(20, 3500).motor).toMatchObject({ status: 'ok', celsius: 20 });
  expect(at(20, 3501).motor).toMatchObject({ status: 'stale', celsius: null });
});

test('losing a cool sensor stops nothing, and losing a hot one frees nothing', () => {
  const at = judgeWith('limit_c = 90\naction = "disarm"');
  const fault = 'motor reached its limit of 90 °C';
  expect(at(20).fault).toBeNull();
  expect(at()).toMatchObject({ fault: null, motor: { status: 'missing' } });
  expect(at(90).fault).toBe(fault);
  expect(at(20, 4000)).toMatchObject({ fault, motor: { status: 'stale', held: true } });
  expect(at()).toMatchObject({ fault, motor: { status: 'missing', held: true } });
  expect([85, 85, 85].map((celsius) => at(celsius).fault)).toEqual([fault, fault, null]);
});

test('travel goes at once and comes back by a tenth each second', () => {
  const at = judgeWith('limit_c = 90\naction = "derate"\ntravel = 0.75');
  const walk = [20, 90, 80, 80, 80, 80, 90, 80, 80, 80, 80, 80];
  expect(walk.map((celsius) => at(celsius).travel.throttle ?? 1).join(' ')).toBe(
    '1 0.75 0.75 0.75 0.85 0.95 0.75 0.75 0.75 0.85 0.95 1',
  );
});

test('where two sensors derate one channel, the lower travel wins', () => {
  const at = judgeWith(`
    limit_c = 60
    action = "derate"
    travel = 0.25
    [sensors.esc]
    id = "${OTHER}"
    limit_c = 60
    action = "derate"
    channels = ["throttle", "steering"]`);
  expect(at(60).travel).toEqual({ throttle: 0.25, steering: 0.5 });
});

test.each([
  ['action = "disarm"', 'sensors.motor.limit_c: is missing'],
  ['warn_c = 91\nlimit_c = 90', 'sensors.motor.warn_c: 91 is above limit_c'],
  ['limit_c = 194', 'Allowed: a number from -55 to 125'],
  ['limit_c = 90\nchannels = ["throttle"]', 'Add action = "derate"'],
  ['limit_c = 90\naction = "derate"\nchannels = ["throtle"]', 'Did you mean "throttle"?'],
  [
    'limit_c = 90\naction = "derate"\nchannels = ["lamp"]\n[channels.lamp]\nmode = "switch"',
    '"lamp" cannot be derated',
  ],
  ['limit_c = 90\naction = "derate"\n[channels.throttle]\nenabled = false', 'there is no throttle to derate'],
  [`[sensors.esc]\nid = "${ID}"`, 'sensors.esc.id: "motor" has this id too'],
  ['[sensors.esc]\nid = "0316a2794aff"', 'Allowed: an id as "flybridge w1" prints it'],
  ['[sensors.esc]\nwarn_c = 50', 'sensors.esc.id: is missing'],
])('a rule that could not protect is refused: %j', (keys, message) => {
  expect(() => judgeWith(keys)).toThrow(message);
});
