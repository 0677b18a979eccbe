import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/parse.ts';

function errorsOf(toml) {
  try {
    parseConfig(toml, 'my.toml');
    return [];
  } catch (error) {
    expect(error.exitCode).toBe(2);
    return error.message.split('\n');
  }
}

test.each([
  ['prest = "car"', /^my.toml: prest: unknown key. Did you mean "preset"\? Allowed here: preset, /],
  [
    'preset = "cra"\n[channels.steering]\ntrim = 5',
    /preset: "cra" is not allowed. Did you mean "car"\? Allowed: "classic", /,
  ],
  ['[link]\npreset = "car"', /link.preset: unknown key. Did you mean to put it above the first \[table\]\?/],
  ['timeout_ms = 300', /Did you mean to put it under \[link\]\?/],
  ['[channels.roll]\ncentre = 1500', /channels.roll.centre: unknown key. Did you mean "center"\?/],
  ['[channels.rol]\nmin = 1100', /channels.rol.*Did you mean "roll"\?/],
  [
    '[channels.roll]\nmin = 499',
    /channels.roll.min: 499 is not allowed. Allowed: a whole number from 500 to 2500/,
  ],
  ['[channels.roll]\nmax = 2501', /channels.roll.max: 2501 is not allowed/],
  ['[channels.roll]\nmin = 400\ncenter = 600', /channels.roll.min: 400 is not allowed/],
  ['[channels.roll]\ncenter = 1500.5', /1500.5 is not allowed/],
  ['[channels.roll]\ncenter = nan', /NaN is not allowed/],
  ['[channels.roll]\nmin = 1501', /channels.roll.min: min 1501, center 1500 and max 2000 are out of order/],
  ['[channels.roll]\nmax = 1499', /channels.roll.max: .* out of order/],
  ['[channels.roll]\nsafe = 999', /channels.roll.safe: 999 is out of range. Allowed: 1000 to 2000/],
  [
    '[channels.roll]\nsafe = "of"',
    /Did you mean "off"\? Allowed: "off", "hold", or a whole number from 500 to 2500/,
  ],
  ['[channels.yaw]\npin = 13', /channels.yaw.pin: pin 13 already carries "roll"/],
  [
    '[channels.yaw]\nkeys.increase = "ArrowUp"',
    /channels.yaw.keys.increase: "ArrowUp" is already used for channels.pitch/,
  ],
  ['[channels.yaw]\nkeys.increase = "Space"', /"Space" is already used for stopping/],
  ['[channels.yaw]\nkeys.increase = "e"', /Did you mean "KeyE"\?/],
  ['[channels.yaw]\nkeys.increase = ["KeyE", "PageUpp"]', /Did you mean "PageUp"\?/],
  [
    'preset = "car"\n[channels.throttle]\nsafe = "hold"',
    /channels.throttle.safe: "hold" would keep a throttle open/,
  ],
  [
    'preset = "tank"\n[channels.left]\nsafe = "hold"',
    /channels.left.safe: "hold" would keep a throttle open/,
  ],
  ['preset = "car"\n[channels.throttle]\ntrim = 40', /channels.throttle.trim: .*center/],
  ['preset = "quad"\n[channels.throttle]\nreverse = true', /channels.throttle.reverse: /],
  [
    'preset = "tank"\n[channels.left]\nmix = { throtle = 1 }',
    /channels.left.mix: "throtle" cannot be mixed in. Did you mean "throttle"/,
  ],
  ['[channels."a\\u001b[2J"]\npin = 5', /^my.toml: channels.a\\x1b\[2J: this name is not allowed/],
  ['[link]\ntimeout_ms = 2000', /link.disarm_ms: 1500 is less than timeout_ms/],
  ['[server]\ncert = "a.pem"', /server.key: is missing/],
  ['[[webrtc.ice_servers]]\nusername = "a"', /webrtc.ice_servers.0.url: is missing/],
  ['[[webrtc.ice_servers]]\nurl = "turn:relay"', /needs a username and a credential/],
  ['channels = 3', /channels: 3 is not allowed/],
])('%j gets exactly one error', (toml, pattern) => {
  expect(errorsOf(toml)).toEqual([expect.stringMatching(pattern)]);
});

test('errors of every kind come at once', () => {
  const toml =
    'colour = 1\n[channels.roll]\nstep = 0\nmin = 1600\n[channels.pitch]\npin = 15\nmode = "sprung"';
  const keys = errorsOf(toml).map((line) => line.split(': ')[1]);
  expect(keys.sort()).toEqual([
    'channels.pitch.mode',
    'channels.roll.min',
    'channels.roll.step',
    'channels.yaw.pin',
    'colour',
  ]);
});

test('the widest limits pass, and a table adjusts, adds or removes a channel', () => {
  const toml = `[channels.roll]\nmin = 500\nmax = 2500\nkeys.decrease = "KeyA"\n[channels.yaw]\nenabled = false\n[channels.light]\npin = 15`;
  const { channels, controls } = parseConfig(toml, 'my.toml').vehicle;
  expect(channels.map(({ name, pin, minUs }) => [name, pin, minUs])).toEqual([
    ['roll', 13, 500],
    ['pitch', 14, 1000],
    ['light', 15, 1000],
  ]);
  expect(controls[0].keys).toMatchObject({ decrease: ['KeyA'], increase: ['ArrowRight'] });
});

test('a plain timeout shorter than a keyboard’s pause draws a warning', () => {
  const warnings = (ms) => parseConfig(`link.plain_timeout_ms = ${ms}`, 'my.toml').warnings;
  expect(warnings(599)).toEqual([expect.stringContaining('link.plain_timeout_ms')]);
  expect(warnings(600)).toEqual([]);
});
