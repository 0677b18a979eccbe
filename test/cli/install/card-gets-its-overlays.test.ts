import { expect, test } from 'vitest';
import { configFile } from '../../support/program.ts';
import { Card, dpkgStatus, lay, piCard } from './cards.ts';

/** The lines of config.txt that one model's firmware acts on. */
function seenBy(model: string, card: Card) {
  let section = '[all]';
  return card
    .read('bootfs/config.txt')
    .split('\n')
    .filter((line) => {
      if (line.startsWith('[')) section = line;
      return /^\w/.test(line) && ['[all]', `[${model}]`].includes(section);
    });
}

function orangePiCard(board: string, settings: string, overlays: string[] = []) {
  return new Card({
    'rootfs/etc/armbian-release': `BOARD=${board}\nBOARD_NAME="Orange Pi"\n`,
    'rootfs/boot/armbianEnv.txt': settings,
    ...Object.fromEntries(overlays.map((name) => [`rootfs/boot/dtb/allwinner/overlay/${name}.dtbo`, ''])),
  });
}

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

test('the classic pins lose the serial console, and older Pis are warned of unless the image has pigpio', async () => {
  const card = piCard();
  expect((await card.prepare('--preset', 'classic')).stderr).toContain(
    'Pi 3, 4 or Zero 2 the service will not start',
  );
  expect(card.read('bootfs/cmdline.txt')).toBe('console=tty1 root=PARTUUID=5e3da3da-02 rootwait\n');
  expect(seenBy('pi4', card)).toEqual(['dtparam=audio=on']);

  lay(card.root, dpkgStatus({ more: ['systemd', 'avahi-daemon', 'libpigpio1'] }));
  expect((await card.prepare('--preset', 'classic')).stderr).toBe('');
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
  const card = orangePiCard('orangepizero2w', settings, ['sun50i-h616-pwm3-pi13']);
  const { stdout, stderr } = await card.prepare('--preset', 'car');
  expect(stdout).toContain('Wire steering to header pin 7, throttle to header pin 16.');
  expect(card.read('rootfs/boot/flybridge.toml')).toContain('[channels.throttle]\npin = 16');
  expect(card.read('rootfs/boot/armbianEnv.txt')).toBe(
    settings.replace('i2c1-pi', 'i2c1-pi pwm3-pi13 pwm4-pi14'),
  );
  expect(stderr).toMatch(/^warning: This image has no overlay sun50i-h616-pwm4-pi14.dtbo[^\n]*\n$/);
});

test('two pins of one PWM output are never both chosen', async () => {
  const card = orangePiCard('orangepi5', 'overlay_prefix=rockchip-rk3588');
  await card.prepare('--preset', 'quad');
  expect(card.read('rootfs/boot/armbianEnv.txt')).toContain(
    '\noverlays=pwm13-m2 pwm15-m2 pwm14-m1 pwm3-m0 pwm1-m1\n',
  );
});

test('an Orange Pi that lacks the pins is refused', async () => {
  const card = orangePiCard('orangepizero3', '');
  expect((await card.prepare('--preset', 'classic')).stderr).toContain('3 channels, and this board 2');
  expect(await card.prepare('--config', configFile('preset = "car"'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Allowed: 8, 10.'),
  });
});
