import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { changeSettings } from '../../../src/config/settings/change.ts';
import { formOf, valuesOf } from '../../../src/config/settings/form.ts';
import { resolveSettings } from '../../../src/config/settings/resolve.ts';
import { listChanges } from '../../../src/config/settings/settable.ts';

const CAR = 'preset = "car"\n';
const ID = '28-0316a2794aff';
const HOT = `${CAR}[sensors.esc]\nid = "${ID}"\nlimit_c = 80\naction = "derate"\n`;

const open = (toml, stored = []) => resolveSettings(parseConfig(toml, '/boot/f.toml'), stored);
const put = (toml, ...trees) =>
  trees.reduce((now, tree) => changeSettings(now, listChanges(tree)), open(toml));
const steering = (keys) => ({ channels: { steering: keys } });
const throttle = (keys) => ({ channels: { throttle: keys } });
const values = ({ config }) => valuesOf(config);

describe('a request is refused', () => {
  test.each([
    [{ video: { command: ['sh'] } }, 'video.command: the page may not'],
    [{ video: { player: ['sh'] } }, 'video.player: the page may not'],
    [{ video: { device: 'x' } }, 'video.device: the page may not'],
    [{ server: { user: 'root' } }, 'server.user: the page may not'],
    [{ output: { driver: 'pwm' } }, 'output.driver: the page may not'],
    [{ settings: { max_power_percent: 100 } }, 'the page may not'],
    [steering({ pin: 4 }), 'pin: the page may not'],
    [throttle({ safe: 2000 }), 'safe: the page may not'],
    [throttle({ throttle: false }), 'the page may not'],
    [steering({ 'keys.increase': 'KeyX' }), 'the page may not'],
    [JSON.parse('{"channels":{"__proto__":{"min":1200}}}'), 'a name has up to'],
    [{ channels: { constructor: { min: 1200 } } }, 'lacks it'],
    [{ channels: null }, 'channels:'],
    [[], 'Send a JSON object'],
    [steering({ min: {} }), 'this value is not allowed'],
    [steering({ min: 499 }), 'from 500 to 2500'],
    [steering({ min: 1600 }), 'out of order'],
    [steering({ reverse: 'yes' }), 'true or false'],
    [steering({ keys: { increase: 'Space' } }), 'stopping'],
    [{ preset: 'bus' }, '"bus" is not allowed'],
    [{ preset: 'car', kit: 'jetbot' }, 'not both'],
    [{ video: { width: 640 } }, 'both width and height'],
  ])('%j', (tree, why) => {
    expect(() => put(CAR, tree)).toThrow(why);
    expect(() => put(CAR, tree)).not.toThrow('/boot');
  });

  test("beyond 50 µs from the config's rest of a motor, however many steps it takes", () => {
    for (const center of [1450, 1550])
      expect(put(CAR, throttle({ center })).config.vehicle.channels[1].safe).toBe(center);
    for (const center of [1449, 1551]) expect(() => put(CAR, throttle({ center }))).toThrow('1450 to 1550');
    expect(() => put(CAR, throttle({ center: 1550 }), throttle({ center: 1600 }))).toThrow('1450 to 1550');
  });

  test('if a sensor would disarm an aircraft', () => {
    const sensors = { esc: { id: ID, limit_c: 80, action: 'disarm' } };
    expect(() => put('preset = "quad"', { sensors })).toThrow('drop an aircraft');
    expect(values(put(CAR, { sensors })).sensors).toEqual(sensors);
    const owners = `preset = "quad"\n[sensors.esc]\nid = "${ID}"\nlimit_c = 100\naction = "disarm"`;
    expect(() => put(owners, { sensors: { esc: { limit_c: 35 } } })).toThrow('drop an aircraft');
    expect(values(put(owners, { sensors: { esc: { warn_c: 60 } } })).sensors.esc.warn_c).toBe(60);
  });

  test('if it would spoil what stops an aircraft', () => {
    expect(() => put('preset = "quad"', throttle({ center: 1001 }))).toThrow('hands off');
    expect(() => put('preset = "quad"', { channels: { arm: { reverse: true } } })).toThrow('to stop');
    const [roll, pitch, yaw] = Array(3).fill({ max: 1690 });
    expect(() => put('preset = "quad"', { channels: { roll, pitch, yaw } })).toThrow('GPS rescue');
    expect(values(put('preset = "quad"', { channels: { roll, pitch } })).channels.roll.max).toBe(1690);
    expect(
      values(put('preset = "quad"', { channels: { arm: { keys: { toggle: 'KeyN' } } } })).channels.arm.keys
        .toggle,
    ).toEqual(['KeyN']);
  });

  test('if it would lift a bar on arming, or the ceiling', () => {
    expect(() => put(`${CAR}channels.throttle.safe = 1000`, throttle({ center: 1501 }))).toThrow(
      'Only the config',
    );
    const capped = `${CAR}settings.max_power_percent = 50`;
    expect(() => put(capped, throttle({ max: 2001 }))).toThrow('ceiling');
    expect(() => put(capped, throttle({ min: 999 }))).toThrow('ceiling');
    for (const center of [1450, 1550]) expect(() => put(capped, throttle({ center }))).toThrow('ceiling');
    expect(values(put(capped, throttle({ center: 1510, max: 1990 }))).channels.throttle.center).toBe(1510);
    expect(() => put(capped, { preset: 'quad' })).toThrow('aircraft');
    expect(values(put(capped, throttle({ max: 1999 }))).channels.throttle.max).toBe(1999);
  });
});

describe('a change', () => {
  test.each([CAR, HOT, 'kit = "freenove-4wd"', 'preset = "quad"', ''])(
    'of nothing stores nothing: %j',
    (toml) => {
      expect(put(toml, values(open(toml))).used).toEqual([]);
    },
  );

  test('is taken back by null, and its text opens as the same vehicle', () => {
    const set = put(`${CAR}channels.steering.min = 1100`, steering({ min: 1200, reverse: true }));
    expect(parseConfig(set.config.text, 'copy').vehicle).toEqual(set.config.vehicle);
    const back = changeSettings(set, listChanges(steering({ min: null })));
    expect(values(back).channels.steering).toMatchObject({ min: 1100, reverse: true });
  });

  test("of vehicle leaves the old one's tables and settings behind", () => {
    const kit = put(`${CAR}channels.steering.reverse = true`, throttle({ max: 1700 }), { kit: 'camjam' });
    expect(Object.keys(values(kit).channels)).toEqual(['left', 'right']);
    expect(kit.used).toHaveLength(1);
    const tank = put('kit = "camjam"', { preset: 'tank' });
    expect(tank.config.vehicle.channels[0].motor).toBeUndefined();
    expect(changeSettings(tank, listChanges({ kit: 'camjam' })).used).toEqual([]);
  });

  test("of a sensor's name keeps its limits, and the owner's later edit still wins", () => {
    const named = put(HOT, { sensors: { esc: { warn_c: 60 } } }, { sensors: { motor: { id: ID } } });
    expect(values(named).sensors).toEqual({ motor: { id: ID, warn_c: 60, limit_c: 80, action: 'derate' } });
    const limited = changeSettings(named, listChanges({ sensors: { motor: { limit_c: 90 } } }));
    const again = changeSettings(limited, listChanges({ sensors: { pack: { id: ID } } }));
    expect(Object.keys(values(again).sensors)).toEqual(['pack']);
    expect(values(open(HOT, again.used)).sensors.pack.limit_c).toBe(90);
    expect(values(open(HOT.replace('80', '70'), again.used)).sensors.pack.limit_c).toBe(70);
  });

  test("shows in the form with its origin, and the schema's range", () => {
    const form = formOf(put(`${CAR}channels.steering.max = 1900`, steering({ min: 1200 })), 1);
    const field = (key) => form.fields.find(({ path }) => path.join('.') === `channels.steering.${key}`);
    expect(field('min')).toMatchObject({ kind: 'number', value: 1200, origin: 'page', min: 500, max: 2500 });
    expect([field('max').origin, field('expo').origin]).toEqual(['config', 'default']);
    expect(form.toml.trim()).toBe('[channels.steering]\nmin = 1200');
  });
});

describe('a stored setting', () => {
  const { used } = put(CAR, {
    ...steering({ min: 1200, reverse: true }),
    video: { width: 640, height: 360 },
  });

  test('gives way to a later edit of its own key only', () => {
    const now = open(`${CAR}channels.steering.min = 1300`, used);
    expect(values(now).channels.steering).toMatchObject({ min: 1300, reverse: true });
    expect(now.unused).toEqual([expect.stringContaining('the config has changed this key')]);
  });

  test('that no longer fits is left out alone', () => {
    const now = open(`${CAR}channels.steering.center = 1100`, used);
    expect(values(now)).toMatchObject({
      channels: { steering: { min: 1000, reverse: true } },
      video: { width: 640 },
    });
    expect(now.unused).toEqual([expect.stringContaining('out of order')]);
  });

  test("is not carried to another preset's channel of the same name", () => {
    expect(
      values(open('preset = "boat"', put(CAR, throttle({ max: 1700 })).used)).channels.throttle.max,
    ).toBe(2000);
  });

  test('is held to the same list as a request', () => {
    const now = open(CAR, [{ path: ['video', 'player'], value: ['sh'], over: 'null' }]);
    expect([now.config.video.player, now.unused.length]).toEqual([undefined, 1]);
  });
});
