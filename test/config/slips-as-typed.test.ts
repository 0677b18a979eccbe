import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig, loadServerOnly } from '../../src/config/load.ts';
import { parseConfig } from '../../src/config/parse.ts';
import { onCleanup, scratchDir } from '../support/cleanup.ts';
import { configFile } from '../support/program.ts';

const FOLDER = join(import.meta.dirname, '../fixtures/configs-as-typed');
const CAR = 'preset = "car"\n';
const steering = (line: string) => `${CAR}[channels.steering]\n${line}`;

function refusal(load: () => unknown) {
  try {
    load();
  } catch (error) {
    return error;
  }
  throw new Error('It opened.');
}

function expectSame(config, meant: string, words: string) {
  const { source: _s, text: _t, tables: _b, warnings: _w, ...sound } = parseConfig(meant, 'meant');
  expect(config).toMatchObject(sound);
  expect(config.warnings.join('\n')).toContain(words);
}

/** By file: what it plainly means, and words of its warning. */
const READ = {
  'bool-True': [steering('reverse = true'), 'read as true'],
  'bool-yes': [steering('reverse = true'), 'read as true'],
  'colon-for-equals': [CAR, 'Use ='],
  'comment-semicolon': [CAR, 'start with #'],
  'comment-slashes': [CAR, 'start with #'],
  'decimal-comma': [steering('expo = 0.3'), 'read as 0.3'],
  'decimal-no-zero': [steering('expo = 0.3'), 'read as 0.3'],
  'markdown-fence': [CAR, '```'],
  'number-in-quotes': [CAR, 'read as 1500'],
  'pin-GPIO13-bare': [CAR, 'read as 13'],
  'pin-GPIO13-quoted': [CAR, 'read as 13'],
  'preset-Car': [CAR, 'read as "car"'],
  'smart-quotes': [CAR, 'straight quotes'],
  'unit-1500us': [CAR, 'read as 1500'],
  'unquoted-preset': [CAR, 'needs quotes'],
};
/** By file: the line at fault, and words of the cure. */
const REFUSED = {
  invert: [4, 'Did you mean "reverse"?'],
  'keys-w': [3, 'keys = { increase = "KeyW"'],
  'min-max-swapped': [3, 'use reverse = true'],
  'table-twice': [4, 'already on line 2: put these keys there'],
  'table-without-channels': [2, 'Did you mean [channels.steering]?'],
  'textedit-rtf': [undefined, 'Make Plain Text'],
};
const NOT_OK = {
  'channel-capitalised': 'buttons. Did you mean "throttle"?',
  'channel-misspelt': 'buttons. Did you mean "steering"?',
  'preset-forgotten': 'add preset = "car"',
};
/** motor-rest-as-typed.test.ts, the page's tests and the last tests here have these. */
const ELSEWHERE = [
  'throttle-center-only',
  'throttle-safe-only',
  'switch-without-key',
  'twelve',
  'header-pin-numbers',
  'flybridge',
];

const fixture = (name: string) => loadConfig(join(FOLDER, `${name}.toml`));

test('every sample has an outcome', () => {
  const known = [...[READ, REFUSED, NOT_OK].flatMap(Object.keys), ...ELSEWHERE];
  expect(readdirSync(FOLDER).filter((file) => !known.includes(file.split('.')[0]))).toEqual([]);
});

test.each(Object.entries(READ))('%s is read as it was meant, with a warning', (name, [meant, words]) => {
  expectSame(fixture(name), meant, words);
});

test.each(Object.entries(REFUSED))('%s is refused with its line and its cure', (name, [line, words]) => {
  const error = refusal(() => fixture(name));
  expect([error.exitCode, error.message]).toEqual([2, expect.stringContaining(words as string)]);
  expect(error.problems.find(({ message }) => message.includes(words)).line).toBe(line);
});

test.each(Object.entries(NOT_OK))('%s opens, but not as OK', (name, words) => {
  const { misread, warnings } = fixture(name);
  expect([misread, warnings.join('\n')]).toEqual([true, expect.stringContaining(words)]);
});

describe('other slips of these kinds', () => {
  test.each([
    ['Preset = CAR;\n[Channels.steering]\nReverse = On // mirrored', steering('reverse = true')],
    [steering('safe = OFF\nreverse = off\nenabled = 1'), steering('safe = "off"')],
    [steering('min = 1200 µs  # binds\ntrim = −20\npin = 013'), steering('min = 1200\ntrim = -20')],
    [
      steering('keys = { increase = [KeyL, keyk], decrease = KeyJ }'),
      steering('keys = { increase = ["KeyL", "KeyK"], decrease = "KeyJ" }'),
    ],
    ['preset\u00a0＝ "pan tilt\n[link\ntimeout-ms = 400ms,', 'preset = "pan-tilt"\n[link]\ntimeout_ms = 400'],
    ['kit == L298N\n[video]\nsource = off', 'kit = "l298n"\n[video]\nsource = "off"'],
    [
      `${CAR}server.public_url = https://rover.example:8080`,
      `${CAR}server.public_url = "https://rover.example:8080"`,
    ],
  ])('%j is read as it was meant', (typed, meant) => {
    expectSame(parseConfig(typed, 'typed'), meant, 'typed: ');
  });

  test.each([
    [steering('center = 1.5ms'), 'Leave out the unit'],
    [steering('rate = 1,000'), 'Leave out the comma'],
    [steering('rate = "1.000"'), 'is not allowed'],
    [`${CAR}link.timeout_ms = 1s`, 'Leave out the unit'],
    [steering('reverse = maybe'), 'true or false'],
    [steering('min = 1100 max = 1900'), 'each key on a line of its own'],
    [steering('min =\nmax = 1900'), 'the value is missing'],
    [steering('min = 1100\nmin = 1200'), 'already on line 3: keep one'],
    [steering('min = 1100\nMin = 1200'), 'unknown key'],
    [steering('neutral = 1480'), 'Did you mean "center"?'],
    [`my car\n${CAR}`, 'put # before a remark'],
    ['[[webrtc.ice_servers]]\nurl = "turn:a"\nusername = "a"\ncredential = pass#word', 'straight quotes'],
    ['{"preset": "car"}', 'JSON'],
  ])('%j, which could mean more than one thing or none, is refused', (typed, words) => {
    expect(refusal(() => parseConfig(typed, 'typed')).message).toContain(words);
  });
});

test('no warning repeats a password, since watchers see them', () => {
  const { warnings, webrtc } = parseConfig(
    '[[webrtc.ice_servers]]\nurl = "turn:a"\nusername: me\ncredential = “sesame”',
    'typed',
  );
  expect([webrtc.ice_servers[0].credential, warnings.length, /sesame/.test(warnings.join())]).toEqual([
    'sesame',
    3,
    false,
  ]);
});

test('a file that Notepad has named is never passed over in silence', () => {
  const places = [join(scratchDir(), 'flybridge.toml'), join(scratchDir(), 'flybridge.toml')];
  writeFileSync(`${places[0]}.txt`, CAR);
  expect(refusal(() => loadConfig(undefined, {}, places)).message).toContain('remove the ".txt"');
  writeFileSync(places[1], '');
  for (const config of [loadConfig(undefined, {}, places), loadConfig(`${places[0]}.txt`)])
    expect([config.misread, config.warnings]).toEqual([true, [expect.stringContaining('remove the ".txt"')]]);
});

test('on a Pi, a header pin’s number is named for what it is', () => {
  const root = scratchDir();
  mkdirSync(join(root, 'proc/device-tree'), { recursive: true });
  expect(fixture('header-pin-numbers').warnings).toEqual([]);
  writeFileSync(join(root, 'proc/device-tree/model'), 'Raspberry Pi 4 Model B\0');
  process.env.FLYBRIDGE_SYSROOT = root;
  onCleanup(() => delete process.env.FLYBRIDGE_SYSROOT);
  expect(fixture('header-pin-numbers').warnings[0]).toContain('header pin 33 is GPIO 13');
});

test('a vehicle named on the command line replaces the file’s, and keeps the rest', () => {
  const file = configFile(`${CAR}[link]\ntimeout_ms = 400`);
  expect(loadConfig(file, { preset: 'boat' }).vehicle).toMatchObject({
    preset: 'boat',
    link: { timeoutMs: 400 },
  });
  expect(loadConfig(file, { kit: 'l298n' }).vehicle.channels[0].motor).toBeDefined();
  expect(loadConfig(undefined, { preset: 'tank' }).vehicle.preset).toBe('tank');
});

test('of a file that cannot be read, each server key that makes sense is kept', () => {
  const text =
    'preset = = car\nserver.tls = off\n[server]\nport = 9000\nhost = "10.8.0.2"\nuser = 7\ncert = "a"\n[output]\nport = 1';
  expect(loadServerOnly(configFile(text)).server).toEqual({
    ...parseConfig('', '').server,
    tls: 'off',
    port: 9000,
    host: '10.8.0.2',
  });
});
