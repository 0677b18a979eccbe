import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { Judge } from '../../../src/control/sensor-rules.ts';
import { crc8 } from '../../../src/system/w1/ids.ts';
import { record } from '../../../src/system/w1/sample.ts';
import { decodeScratchpad } from '../../../src/system/w1/scratchpad.ts';
import { bytes } from '../../system/netlink/captures.ts';

const ID = '28-0316a2794aff';
const sealed = (hex: string) => hex + crc8(bytes(hex)).toString(16).padStart(2, '0');
const HOT = sealed('f0054b467fff1010');
const WARM = sealed('60054b467fff1010');
const TRUE_25 = sealed('90014b467fff1010');
const CLONE_24 = sealed('800155057f7e8166');
const CLONE_POWER_ON = sealed('900155057f7e8166');
const POWER_ON = {
  'a clone’s 25 °C': CLONE_POWER_ON,
  'a clone’s 25 °C with a wrong CRC': '900155057f7e816627',
  'a clone’s 85 °C': sealed('50054b467fff1f10'),
  'the genuine 85 °C': '50054b467fff0c101c',
};
const BAD_CRC = '90014b467fff101000';

/** Gives a function that takes a reading a second later. With no bytes it only reviews again. */
function sensor() {
  const keys = `id = "${ID}"\nwarn_c = 90\nlimit_c = 90\naction = "derate"`;
  const config = parseConfig(`preset = "car"\n[sensors.motor]\n${keys}`, 'test');
  const judge = new Judge(config.sensors, config.vehicle.channels);
  const sample = { atMs: 0, staleAfterMs: 3500 };
  let nowMs = 0;
  return (hex?: string) => {
    nowMs += 1000;
    if (hex) record(sample, decodeScratchpad(bytes(hex)), nowMs);
    const { sensors, travel } = judge.review(new Map([[ID, sample]]), nowMs);
    return { ...sensors[0], limited: travel.throttle === 0.5 };
  };
}

function limitedAfter(...readings: (string | undefined)[]) {
  const read = sensor();
  return readings.map((hex) => read(hex)).at(-1).limited;
}

test('the third cool reading lifts a limit, and the second does not', () => {
  expect(limitedAfter(HOT, TRUE_25, TRUE_25)).toBe(true);
  expect(limitedAfter(HOT, TRUE_25, TRUE_25, TRUE_25)).toBe(false);
});

test('a reading counts once, however often it is reviewed', () => {
  expect(limitedAfter(HOT, TRUE_25, undefined, undefined, TRUE_25)).toBe(true);
});

test.each(
  Object.entries({
    'a hot reading': HOT,
    'one within the hysteresis': WARM,
    'a bad CRC': BAD_CRC,
    ...POWER_ON,
  }),
)('%s starts the count again', (_, hex) => {
  expect(limitedAfter(HOT, CLONE_24, CLONE_24, hex, CLONE_24, CLONE_24)).toBe(true);
  expect(limitedAfter(HOT, CLONE_24, CLONE_24, hex, CLONE_24, CLONE_24, CLONE_24)).toBe(false);
});

test.each(Object.entries(POWER_ON))('%s at power-on never counts as cool', (_, hex) => {
  const always = Array(10).fill(hex);
  expect(limitedAfter(HOT, ...always)).toBe(true);
  expect(limitedAfter(HOT, CLONE_24, ...always)).toBe(true);
});

test('a clone’s 25 °C is shown in a room at that temperature, but not on a hot motor', () => {
  const after = (first: string) => [first, ...Array(5).fill(CLONE_POWER_ON)].map(sensor()).at(-1);
  expect(after(CLONE_24)).toMatchObject({ celsius: 25, status: 'ok' });
  expect(after(WARM)).toMatchObject({ celsius: null, status: 'stale', problem: 'power-on value' });
});
