/** Which chip and channel a pin leads to. What the kernel makes of our writes is in test/kernel/outputs. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { chooseDriver } from '../../../src/guard/outputs/choose.ts';
import { createLog } from '../../../src/system/log.ts';
import { packageRoot } from '../../../src/system/package.ts';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';
import { until } from '../../support/wait.ts';
import { Board, PI4, PI5 } from './stand-ins/board.ts';

const PWM = '[output]\ndriver = "pwm"\n';
const car = (steering: number, throttle: number) =>
  `preset = "car"\n[channels.steering]\npin = ${steering}\n[channels.throttle]\npin = ${throttle}\n`;

afterEach(() => vi.unstubAllEnvs());

async function open(board: Board, toml = '') {
  vi.stubEnv('FLYBRIDGE_SYSROOT', board.root);
  const config = parseConfig(toml, 'test');
  const log = createLog('guard', () => {});
  const driver = await chooseDriver(config, log).open({ config, log, onFault() {}, onTelemetry() {} });
  onCleanup(() => driver.close());
  return driver;
}

test.each([
  [2, 0],
  [0, 1],
])('the default config works on a Pi 5 whose PWM is chip %i and whose fan is chip %i', async (ours, fan) => {
  const board = new Board(PI5).addChip(ours, '1f00098000.pwm').addChip(fan, '1f0009c000.pwm');
  (await open(board)).write([1100, 1200, 1300]);
  expect([1, 2, 3].map((n) => board.pwm(ours, `pwm${n}/duty_cycle`))).toEqual([
    '1100000',
    '1200000',
    '1300000',
  ]);
  expect([board.pwm(ours, 'pwm1/enable'), board.pwm(fan, 'pwm1/period')]).toEqual(['1', '0']);
});

test.each([
  [PI4, 'fe20c000.pwm', 13, 1, 12, 0],
  ['Raspberry Pi Zero 2 W Rev 1.0', '3f20c000.pwm', 19, 1, 18, 0],
  ['OrangePi Zero 2W', '300a000.pwm', 33, 2, 16, 4],
  ['OrangePi Zero2 W', '300a000.pwm', 32, 1, 7, 3],
  ['OrangePi Zero3', '300a000.pwm', 8, 2, 10, 1],
])('%s', async (model, device, pinA, channelA, pinB, channelB) => {
  const board = new Board(model).addChip(3, device, 6);
  (await open(board, car(pinA, pinB) + PWM)).write([1100, 1200]);
  expect([channelA, channelB].map((n) => board.pwm(3, `pwm${n}/duty_cycle`))).toEqual(['1100000', '1200000']);
});

test.each(['Xunlong Orange Pi 5', 'RK3588S OPi 5'])(
  '%s has a chip for each pin, and starts inversed',
  async (model) => {
    const board = new Board(model).addChip(0, 'fd8b0010.pwm', 1).addChip(1, 'fd8b0000.pwm', 1);
    board.addChannel(1, 0, { polarity: 'inversed' });
    (await open(board, car(18, 26))).write([1100, 1200]);
    expect([1, 0].map((chip) => board.pwm(chip, 'pwm0/duty_cycle'))).toEqual(['1100000', '1200000']);
    expect(board.pwm(1, 'pwm0/polarity')).toBe('normal');
  },
);

test('any other board names its devices and channels, and a frame rate', async () => {
  const board = new Board('Acme').addChip(0, 'a.pwm').addChip(1, 'b.pwm');
  const output = `${PWM}frame_hz = 200\ndevice = "a.pwm"\npwm_pins.40 = { device = "b.pwm", channel = 2 }`;
  (await open(board, car(3, 40) + output)).write([1100, 1200]);
  expect([board.pwm(0, 'pwm3/duty_cycle'), board.pwm(1, 'pwm2/duty_cycle')]).toEqual(['1100000', '1200000']);
  expect(board.pwm(1, 'pwm2/period')).toBe('5000000');
});

test('files that become usable some time after the export are waited for', async () => {
  const board = new Board(PI5).addChip(0, '1f00098000.pwm', 4, false);
  for (const channel of [2, 3]) board.addChannel(0, channel);
  const opening = open(board);
  await until(() => board.pwm(0, 'export') === '1', 'the export');
  setTimeout(() => board.addChannel(0, 1), 100);
  await opening;
  expect(board.pwm(0, 'pwm1/period')).toBe('20000000');
});

test.each([
  [
    PI5,
    '',
    /dtc -@ -o \/boot\/firmware\/overlays\/flybridge-pwm-pi5.dtbo .*"dtoverlay=flybridge-pwm-pi5" to \/boot\/firmware\/config.txt/,
  ],
  [PI4, car(13, 12) + PWM, /"dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4"/],
  [PI4, PWM, /pitch: GPIO 14 .* has no hardware PWM.*one of 12, 13, 18, 19/],
  [PI5, car(14, 18), /steering \(pin 14\) and throttle \(pin 18\) are the same PWM channel/],
  ['Orange Pi 5', car(18, 26), /Add pwm0-m1 to the "overlays=" line of \/boot\/armbianEnv.txt/],
  ['Orange Pi 5 Plus', '', /No output driver can be picked/],
  ['Acme', PWM, /no table of PWM pins for Acme.*"other.pwm" \(channels 0 to 3\)/],
  ['Acme', `${PWM}device = "other.pwm"`, /no channel 13 of a PWM chip "other.pwm"/],
])('%s: the cure for %j', async (model, toml, cure) => {
  await expect(open(new Board(model).addChip(0, 'other.pwm'), toml)).rejects.toThrow(cure);
});

test('a Pi 4 with no pigpio is told every line that it lacks at once', async () => {
  const board = new Board(PI4, { '/boot/firmware/overlays/pwm-gpio.dtbo': '' });
  await expect(open(board)).rejects.toThrow(
    /"dtoverlay=pwm-2chan,pin=12,[^"]*", "dtoverlay=pwm-gpio,gpio=14", "dtoverlay=pwm-gpio,gpio=15" to /,
  );
});

test("a pin's own chip is waited for, though the pin has a hardware channel that is routed elsewhere", async () => {
  const board = new Board(PI4, { '/sys/bus/platform/devices/pwm_gpio@13/uevent': '' }).addChip(
    0,
    'fe20c000.pwm',
  );
  await expect(open(board, car(12, 19) + PWM)).rejects.toThrow('has not started pwm_gpio@13');
  (await open(board.addChip(1, 'pwm_gpio@13', 1), car(12, 19) + PWM)).write([1100, 1200]);
  expect([board.pwm(1, 'pwm0/duty_cycle'), board.pwm(0, 'pwm1/duty_cycle')]).toEqual(['1200000', '0']);
});

test.each([
  ['Orange Pi 5', 3, 7, 'rockchip-rk3588', 'rockchip/overlay/rk3588-pwm13-m2', 'Add rk3588-pwm13-m2 to'],
  ['OrangePi Zero2 W', 32, 7, 'sun50i-h616', 'allwinner/overlay/sun50i-h616-pi-pwm1', 'Add pi-pwm1 to'],
  ['OrangePi Zero3', 8, 10, 'sun50i-h616', 'allwinner/overlay/sun50i-h616-ir', 'has no overlay for it'],
])('%s: the cure goes by the overlay files of the image', async (model, pinA, pinB, prefix, file, cure) => {
  const files = { '/boot/armbianEnv.txt': `overlay_prefix=${prefix}\n`, [`/boot/dtb/${file}.dtbo`]: '' };
  await expect(open(new Board(model, files), car(pinA, pinB))).rejects.toThrow(cure);
});

test('the Pi 5 overlay compiles, and routes GPIO 12 to 15 in a tree with RP1’s labels', () => {
  const cwd = scratchDir();
  const run = (command: string, ...args: string[]) =>
    execFileSync(command, args, { cwd, encoding: 'utf8' }).trim();
  writeFileSync(
    join(cwd, 'base.dts'),
    '/dts-v1/; / { rp1_gpio: gpio {}; rp1_pwm0: pwm { status = "disabled"; }; };',
  );
  run('dtc', '-@', '-o', 'base.dtb', 'base.dts');
  run('dtc', '-@', '-o', 'ours.dtbo', join(packageRoot, 'systemd/overlays/flybridge-pwm-pi5.dts'));
  run('fdtoverlay', '-i', 'base.dtb', '-o', 'tree.dtb', 'ours.dtbo');
  const get = (node: string, property: string) => run('fdtget', 'tree.dtb', node, property);
  expect(get('/pwm', 'status')).toBe('okay');
  expect(get('/pwm', 'pinctrl-0')).toBe(get('/gpio/flybridge_pwm_pins', 'phandle'));
  expect(get('/gpio/flybridge_pwm_pins', 'pins')).toBe('gpio12 gpio13 gpio14 gpio15');
});
