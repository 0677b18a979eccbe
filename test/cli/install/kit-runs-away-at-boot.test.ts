import { expect, test } from 'vitest';
import { orangePiCard, piCard, seenBy } from './cards.ts';

const ANY_PIN = { 'bootfs/overlays/pwm-gpio.dtbo': '' };
const ours = (lines: string[]) => lines.filter((line) => /^(gpio=|dtoverlay=|dtparam=i2c)/.test(line));

test.each([
  ['l298n', ['gpio=17,27,12,23,24,13=op,dl', 'dtoverlay=flybridge-pwm-pi5'], 'left.forward to GPIO 17'],
  [
    'camjam',
    ['gpio=9,10,7,8=op,dl', ...[9, 10, 7, 8].map((pin) => `dtoverlay=pwm-gpio,gpio=${pin}`)],
    'right.backward to GPIO 8',
  ],
  ['freenove-4wd', ['dtparam=i2c_arm=on'], 'tilt to channel 9'],
])('card --kit %s writes the config and its boot lines', async (kit, lines, wire) => {
  const card = piCard(ANY_PIN);
  const { code, stdout, stderr } = await card.prepare('--kit', kit);
  expect(code, stderr).toBe(0);
  expect(stdout).toContain(`ready (kit ${kit})`);
  expect(stdout).toContain(wire);
  expect(card.read('bootfs/flybridge.toml').match(/^\w.*/gm)).toEqual([`kit = "${kit}"`]);
  expect(ours(seenBy('pi5', card))).toEqual(lines);
});

test('wheels on the header with a servo on a PCA9685 get the lines of both', async () => {
  const card = piCard({
    'bootfs/flybridge.toml': 'kit = "l298n"\nchannels.pan = { pin = 14, driver = "pca9685" }',
  });
  expect((await card.prepare()).code).toBe(0);
  expect(ours(seenBy('pi4', card))).toEqual([
    'dtparam=i2c_arm=on',
    'gpio=17,27,12,23,24,13=op,dl',
    'dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4',
  ]);
  expect(card.read('bootfs/cmdline.txt')).toContain('console=serial0');
});

test("a kit's Raspberry Pi pins are not put on an Orange Pi's card", async () => {
  const card = orangePiCard('orangepizero2w', 'overlays=\n');
  const before = card.snapshot().length;
  const { code, stderr } = await card.prepare('--kit', 'l298n');
  expect([code, stderr]).toEqual([2, expect.stringContaining('wired for a Raspberry Pi')]);
  expect(card.snapshot().filter(([path]) => !path.endsWith('.deb'))).toHaveLength(before);
});
