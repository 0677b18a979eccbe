import { expect, test } from 'vitest';
import { configFile } from '../../support/program.ts';
import { dpkgStatus, LITE, lay, orangePiCard, piCard, seenBy } from './cards.ts';
import { ANY_PIN_OVERLAYS, H618, RK3588 } from './stock-images.ts';

test('a car gets hardware PWM on every Pi, however often the card is prepared', async () => {
  const card = piCard();
  const { stdout, stderr } = await card.prepare('--preset', 'car');
  expect(stderr).toBe('');
  expect(stdout).toContain('Wire steering to GPIO 13, throttle to GPIO 12.');
  expect(seenBy('pi5', card)).toEqual(['dtoverlay=flybridge-pwm-pi5']);
  expect(card.read('bootfs/overlays/flybridge-pwm-pi5.dtbo')).toBe('the overlay');
  for (const model of ['pi02', 'pi3', 'pi4'])
    expect(seenBy(model, card)).toEqual(['dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4']);
  expect(seenBy('cm4', card)).toEqual(['otg_mode=1']);
  expect(card.read('bootfs/cmdline.txt')).toContain('console=serial0');

  const first = card.read('bootfs/config.txt');
  await card.prepare('--preset', 'car');
  expect(card.read('bootfs/config.txt')).toBe(first);
});

test('the classic pins lose the UART, and older Pis time them in the kernel unless the image has pigpio', async () => {
  const card = piCard({ ...ANY_PIN_OVERLAYS, 'bootfs/config.txt': 'enable_uart=1\n' });
  expect((await card.prepare('--preset', 'classic')).stderr).toBe('');
  expect(card.read('bootfs/cmdline.txt')).toBe('console=tty1 root=PARTUUID=5e3da3da-02 rootwait\n');
  expect(seenBy('pi4', card)).toEqual([
    'dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4',
    'dtoverlay=pwm-gpio,gpio=14',
    'dtoverlay=pwm-gpio,gpio=15',
  ]);

  lay(card.root, dpkgStatus({ more: [...LITE, 'libpigpio1'] }));
  expect((await card.prepare('--preset', 'classic')).stderr).toBe('');
  expect(seenBy('pi4', card)).toEqual([]);
});

test('a Pi 5 gives a switch to its PIO, but not a stick, whose widths would queue there', async () => {
  const card = piCard(ANY_PIN_OVERLAYS);
  await card.prepareBoot('--config', configFile('preset = "quad"\nchannels.yaw.pin = 17'));
  expect(seenBy('pi5', card)).toEqual([
    'dtoverlay=flybridge-pwm-pi5',
    'dtoverlay=pwm-gpio,gpio=17',
    'dtoverlay=pwm-pio,gpio=6',
  ]);
});

test('a card that some Pi could not start from is refused, until --board names one that can', async () => {
  const card = piCard();
  const before = card.snapshot();
  expect(await card.prepare('--preset', 'classic')).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/Pi 3, 4 or Zero 2 .* GPIO 14, 15 .*Flash a current.*add --board pi5/s),
  });
  expect((await card.prepare('--preset', 'classic', '--board', 'zero2')).code).toBe(2);
  expect(card.snapshot()).toEqual(before);
  expect(await card.prepare('--preset', 'classic', '--board', 'pi5')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('warning: On a Pi 3, 4 or Zero 2'),
  });
});

test('a PCA9685 gets I²C in place of what an earlier config had', async () => {
  const card = piCard();
  await card.prepare('--preset', 'car');
  await card.prepare('--config', configFile('[output]\ndriver = "pca9685"'));
  expect(seenBy('pi5', card)).toEqual(['dtparam=i2c_arm=on']);
  expect(card.read('rootfs/etc/modules-load.d/flybridge.conf')).toBe('i2c-dev\n');
});

test("a flight controller gets the header's UART to itself", async () => {
  const card = piCard();
  await card.prepare(
    '--config',
    configFile('preset = "quad"\n[output]\ndriver = "crsf"\ndevice = "/dev/ttyAMA0"'),
  );
  expect(seenBy('pi4', card)).toEqual(expect.arrayContaining(['enable_uart=1', 'dtoverlay=disable-bt']));
  expect(seenBy('pi5', card)).toContain('dtparam=uart0=on');
  expect(card.read('bootfs/cmdline.txt')).not.toContain('serial0');
});

test("an Orange Pi gets the preset on its own PWM pins, and their overlays beside the owner's", async () => {
  const settings = 'overlay_prefix=sun50i-h616\noverlays=i2c1-pi\nrootfstype=ext4\n';
  const card = orangePiCard('orangepizero2w', settings, H618.armbian);
  const { stdout, stderr } = await card.prepare('--preset', 'car');
  expect(stdout).toContain('Wire steering to header pin 7, throttle to header pin 16.');
  expect(card.read('rootfs/boot/flybridge.toml')).toContain('[channels.throttle]\npin = 16');
  expect(card.read('rootfs/boot/armbianEnv.txt')).toBe(
    settings.replace('i2c1-pi', 'i2c1-pi pwm3-pi13 pwm4-pi14'),
  );
  expect(stderr).toBe('');
});

test('two pins of one PWM output are never both chosen', async () => {
  const card = orangePiCard('orangepi5', 'overlay_prefix=rockchip-rk3588', RK3588.mainline);
  await card.prepare('--preset', 'quad');
  expect(card.read('rootfs/boot/armbianEnv.txt')).toContain(
    '\noverlays=pwm13-m2 pwm15-m2 pwm14-m1 pwm3-m0 pwm1-m1\n',
  );
});

test('an Orange Pi that lacks the pins is refused', async () => {
  const card = orangePiCard('orangepizero3', 'overlay_prefix=sun50i-h616', H618.armbian);
  expect((await card.prepare('--preset', 'classic')).stderr).toContain('3 channels, and this board 2');
  expect(await card.prepare('--config', configFile('preset = "car"'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Allowed: 8, 10.'),
  });
});

test("the Orange Pi 5's pin 18 is refused where the status LED has it, and so are two pins of one output", async () => {
  const on = (throttle: number) =>
    configFile(`preset = "car"\nchannels = { steering.pin = 7, throttle.pin = ${throttle} }`);
  const card = (overlays: string[]) => orangePiCard('orangepi5', 'overlay_prefix=rockchip-rk3588', overlays);
  expect((await card(RK3588.mainline).prepare('--config', on(18))).stderr).toMatch(/18 .*busy.*status LED/);
  expect((await card(RK3588.vendor).prepare('--config', on(18))).code).toBe(0);
  expect((await card(RK3588.vendor).prepare('--config', on(13))).stderr).toContain(
    'same PWM channel as pin 7',
  );
});
