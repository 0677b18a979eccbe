import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.ts';
import { armed, core } from '../control/rig.ts';

const warnings = (toml) =>
  parseConfig(toml, 'test').warnings.filter((text) => !text.includes('nothing moves it'));
const throttle = (preset, keys) => `preset = "${preset}"\n[channels.throttle]\n${keys}\n`;

test.each([
  ['car', 'center = 1000', 1000],
  ['boat', 'center = 1000', 1000],
  ['car', 'center = 1480', 1480],
  ['car', 'center = 1000\nmax = 1400', 1000],
  ['car', 'mode = "switch"\ncenter = 1000\nkeys = { toggle = "KeyT" }', 1000],
])('%s with throttle %j rests at %i on opening, Stop and link loss', (preset, keys, restUs) => {
  const rig = core(throttle(preset, keys));
  const page = rig.page();
  const seen = [rig.widths.throttle];
  for (const end of [page.stop, () => rig.wait(400)]) {
    page.arm();
    seen.push(rig.widths.throttle);
    end();
    seen.push(rig.widths.throttle);
  }
  expect([rig.phase, new Set(seen)]).toEqual(['failsafe', new Set([restUs])]);
  expect(warnings(throttle(preset, keys))).toEqual([]);
});

test('each track of a tank follows its own center', () => {
  const rig = core('preset = "tank"\n[channels.left]\ncenter = 1470\n[channels.right]\ncenter = 1520');
  rig.page();
  expect(rig.widths).toEqual({ left: 1470, right: 1520 });
});

test('a track stays a motor when its mix is replaced', () => {
  const toml = 'preset = "tank"\n[inputs.drive]\naxis = "right_y"\n[channels.left]\nmix = { drive = 1 }\n';
  expect(parseConfig(toml, 'test').vehicle.channels[0]).toMatchObject({ name: 'left', throttle: true });
  expect(parseConfig(`${toml}trim = 10`, 'test').vehicle.channels[0].throttle).toBe(false);
});

test.each([
  [throttle('car', 'safe = 1000'), 'throttle', 1000, 1500],
  [throttle('boat', 'safe = 1000'), 'throttle', 1000, 1500],
  [throttle('quad', 'safe = 1500'), 'throttle', 1500, 1000],
  ['preset = "tank"\n[channels.right]\nsafe = 1490', 'right', 1490, 1500],
  ['[channels.fan]\npin = 5\nthrottle = true\nsafe = 1000', 'fan', 1000, 1500],
])('%j opens but does not arm, and names both keys and both cures', (toml, name, safe, center) => {
  const { rig, page } = armed(toml);
  expect([rig.phase, page.refused, rig.widths[name]]).toEqual(['disarmed', 'config', safe]);
  const cures = new RegExp(`channels.${name}.safe: .*add center = ${safe}\\. .*set safe = ${center}\\.`);
  expect(rig.state.peers[1].refusedDetail).toMatch(cures);
  expect(warnings(toml)).toEqual([expect.stringMatching(cures)]);
});

test('a plain peer is barred by the config too', () => {
  const rig = core(`${throttle('car', 'safe = 1000')}[link]\nplain_timeout_ms = 700`);
  rig.plain()('Enter');
  expect([rig.phase, rig.widths.throttle]).toEqual(['disarmed', 1000]);
});

test('safe and center that are both written out and differ arm with a warning', () => {
  const toml = throttle('car', 'safe = 1000\ncenter = 1500');
  expect(armed(toml).rig.phase).toBe('armed');
  expect(warnings(toml)).toEqual([expect.stringContaining('safe is 1000 but center is 1500')]);
});

test('a safe width below a forward-only rest is no second rest', () => {
  const toml = throttle('quad', 'min = 900\nsafe = 900');
  expect([armed(toml).rig.phase, warnings(toml)]).toEqual(['armed', []]);
});

test.each([
  ['mode = "spring"', 0],
  ['mix = { tilt = 1 }', 0],
  ['throttle = true', 0],
  ['speed = 0', 0],
  ['mode = "spring"\nsafe = "hold"', 1650],
])('pan with %j gives %i after Stop', (keys, widthUs) => {
  const { rig, page } = armed(`preset = "pan-tilt"\n[channels.pan]\n${keys}`);
  page.frame({ axes: { right_x: 1, right_y: 1 } });
  page.keepOn(100);
  expect(rig.widths.pan).toBeGreaterThan(1500);
  page.stop();
  expect(rig.widths.pan).toBe(widthUs);
});

test('a cap that reverse has moved to the other side keeps its widths, with a warning', () => {
  const toml = throttle('car', 'max = 1550\nreverse = true');
  const { rig, page } = armed(toml);
  page.frame({ held: ['KeyW'] });
  expect(rig.widths.throttle).toBe(1000);
  expect(warnings(toml)).toEqual([expect.stringMatching(/throttle.max: .*To cap forward, set min = 1450/)]);
  expect(warnings(`${toml}min = 1450`)).toEqual([]);
});

test.each([
  ['preset = "tank"\n[channels.left]\nmax = 1600\nmix = { throttle = -1, steering = -1 }', 'set min = 1400'],
  ['[channels.esc]\npin = 5', 'channels.esc.throttle: is not set'],
  ['preset = "car"\n[output]\ndriver = "crsf"\ndevice = "/dev/serial0"', 'steering: goes out on AUX1'],
  [
    '[channels.throttle]\n[output]\ndriver = "msp"\ndevice = "/dev/serial0"',
    'half throttle on most aircraft',
  ],
  [
    'preset = "quad"\n[channels.arm]\nenabled = false\n[channels.lamp]\n[output]\ndriver = "msp"\ndevice = "x"',
    undefined,
  ],
  ['[channels.engine]\npin = 5\nthrottle = false', undefined],
  ['[channels.escape]\npin = 5', undefined],
  ['preset = "quad"\n[output]\ndriver = "crsf"\ndevice = "/dev/serial0"', undefined],
])('%j warns: %s', (toml, words) => {
  expect(warnings(toml)).toEqual(words ? [expect.stringContaining(words)] : []);
});

test('a rudder that becomes a switch still goes to its centre on Stop', () => {
  const { rig, page } = armed('preset = "boat"\n[channels.rudder]\nmode = "switch"');
  page.stop();
  expect(rig.widths.rudder).toBe(1500);
});

test('an aircraft with no controller, whose throttle would rest half way, does not arm', () => {
  const { rig, page } = armed('aircraft = true\n[channels.throttle]\npin = 12');
  expect([rig.phase, page.refused]).toEqual(['disarmed', 'config']);
  expect(rig.state.peers[1].refusedDetail).toMatch(/center = 1000.*center = 1500/);
});
