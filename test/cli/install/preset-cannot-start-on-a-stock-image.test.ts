/**
 * Every preset on every board and image. `card` writes the boot settings, a model of the board's firmware
 * turns them into PWM chips, and the real driver must then put each width on the pin that `card` named.
 */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { planBoot } from '../../../src/cli/install/card.ts';
import { planConfig } from '../../../src/cli/install/card-config.ts';
import { inspectCard } from '../../../src/cli/install/card-system.ts';
import { PRESET_NAMES } from '../../../src/config/presets.ts';
import { chooseDriver } from '../../../src/guard/outputs/choose.ts';
import { UsageError } from '../../../src/system/errors.ts';
import { createLog } from '../../../src/system/log.ts';
import { Board, PI4, PI5 } from '../../guard/outputs/stand-ins/board.ts';
import { type Card, dpkgStatus, LITE, lay, orangePiCard, piCard, seenBy } from './cards.ts';
import { BOOKWORM, EARLY_BOOKWORM, H618, inBootfs, RK3588, TRIXIE } from './stock-images.ts';

afterEach(() => vi.unstubAllEnvs());

/** A pin, and the device and channel that the loaded overlays route to it. */
type Route = [pin: number, device: string, channel: number];

const PIS = [
  ['pi02', 'Raspberry Pi Zero 2 W Rev 1.0', '3f20c000.pwm'],
  ['pi3', 'Raspberry Pi 3 Model B Plus Rev 1.3', '3f20c000.pwm'],
  ['pi4', PI4, 'fe20c000.pwm'],
  ['pi5', PI5, '1f00098000.pwm'],
];

function piRoutes(card: Card, section: string, block: string) {
  return seenBy(section, card).flatMap((line): Route[] => {
    const [, name, parameters] = /^dtoverlay=([\w-]+),?(.*)/.exec(line) ?? [];
    if (!existsSync(join(card.dir, `bootfs/overlays/${name}.dtbo`))) return [];
    const value = (key: string) => Number(new RegExp(`\\b${key}=(\\d+)`).exec(parameters)[1]);
    if (name === 'flybridge-pwm-pi5') return [12, 13, 14, 15].map((pin, channel) => [pin, block, channel]);
    if (name === 'pwm-2chan') return ['pin', 'pin2'].map((key, channel) => [value(key), block, channel]);
    if (name === 'pwm-pio' && section !== 'pi5') return [];
    return [[value('gpio'), `${name.replace('-', '_')}@${value('gpio').toString(16)}`, 0]];
  });
}

const SUNXI = '300a000.pwm';
/** By the end of an overlay's file name. */
const ORANGE_ROUTES: [RegExp, Route][] = [
  [/pwm13-m2$/, [3, 'febf0010.pwm', 0]],
  [/pwm15-m2$/, [7, 'febf0030.pwm', 0]],
  [/pwm14-m1$/, [11, 'febf0020.pwm', 0]],
  [/pwm3-m0$/, [15, 'fd8b0030.pwm', 0]],
  [/pwm1-m1$/, [16, 'fd8b0010.pwm', 0]],
  [/(pwm1-pi11|pi-pwm1)$/, [32, SUNXI, 1]],
  [/(pwm2-pi12|pi-pwm2)$/, [33, SUNXI, 2]],
  [/(pwm3-pi13|pi-pwm3)$/, [7, SUNXI, 3]],
  [/(pwm4-pi14|pi-pwm4)$/, [16, SUNXI, 4]],
  [/(pwm1-ph3|ph-pwm12)$/, [10, SUNXI, 1]],
  [/(pwm2-ph2|ph-pwm12)$/, [8, SUNXI, 2]],
];

function orangeRoutes(card: Card, prefix: string, files: string[]) {
  const words = /^overlays=(.*)/m.exec(card.read('rootfs/boot/armbianEnv.txt'))[1].split(' ');
  const tried = words.flatMap((word) => [`${prefix}-${word}`, ...(files === RK3588.vendor ? [word] : [])]);
  const loaded = files.filter((file) => tried.some((name) => file.endsWith(`/${name}`)));
  return ORANGE_ROUTES.filter(([name]) => loaded.some((file) => name.test(file))).map(([, route]) => route);
}

/** Gives the config, or the refusal's text. */
async function prepare(folder: string, preset) {
  try {
    const card = inspectCard(folder, undefined);
    const { config, ownConfig } = planConfig(card, { preset });
    for (const step of planBoot(card, config, Buffer.alloc(0), { model: undefined, ownConfig }).steps)
      await step.run();
    return config;
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
}

async function expectWidthsOnPins(model: string, routes: Route[], config) {
  const board = new Board(model);
  const devices = [...new Set(routes.map(([, device]) => device))];
  for (const [chip, device] of devices.entries()) board.addChip(chip, device, 6, false);
  for (const [, device, channel] of routes) board.addChannel(devices.indexOf(device), channel);
  vi.stubEnv('FLYBRIDGE_SYSROOT', board.root);
  const log = createLog('guard', () => {});
  const driver = await chooseDriver(config, log).open({ config, log, onFault() {}, onTelemetry() {} });
  const { channels, preset } = config.vehicle;
  driver.write(channels.map(({ pin }) => 1100 + pin));
  for (const { pin } of channels) {
    const [, device, channel] = routes.find((route) => route[0] === pin) ?? [];
    const duty = device && board.pwm(devices.indexOf(device), `pwm${channel}/duty_cycle`);
    expect(duty, `${preset} on ${model}, pin ${pin}`).toBe(`${1100 + pin}000`);
  }
  return driver;
}

const TOO_OLD = { quad: /Pi 5 .*Flash a current Raspberry Pi OS.*--board pi4/s };

test.each([
  ['Trixie', 'bootfs', TRIXIE, {}],
  ['Trixie', 'rootfs', TRIXIE, {}],
  ['Bookworm', 'bootfs', BOOKWORM, {}],
  ['Bookworm', 'rootfs', BOOKWORM, {}],
  ['Bookworm before pwm-gpio', 'bootfs', EARLY_BOOKWORM, TOO_OLD],
  ['Bookworm before pwm-gpio', 'rootfs', EARLY_BOOKWORM, TOO_OLD],
])('every Pi under %s, prepared through %s', async (_, partition, files, refused) => {
  const card = piCard(inBootfs(files));
  const hasPigpio = files !== TRIXIE;
  if (hasPigpio) lay(card.root, dpkgStatus({ more: [...LITE, 'libpigpio1'] }));
  const drivers = [];
  for (const preset of PRESET_NAMES) {
    const config = await prepare(join(card.dir, partition), preset);
    expect(config, preset).toEqual(
      refused[preset] ? expect.stringMatching(refused[preset]) : expect.any(Object),
    );
    if (refused[preset]) continue;
    for (const [section, model, block] of PIS) {
      const routes = piRoutes(card, section, block);
      // pigpio needs no boot setting, and has its own tests.
      if (hasPigpio && section !== 'pi5' && routes.length === 0) continue;
      drivers.push(await expectWidthsOnPins(model, routes, config));
    }
  }
  await Promise.all(drivers.map((driver) => driver.close()));
});

const TOO_FEW = /channels, and this board \d PWM outputs.*PCA9685/;
const NO_OVERLAYS = Object.fromEntries(PRESET_NAMES.map((name) => [name, /no overlay.*kernel 6\.18/]));

test.each([
  ['Orange Pi 5', 'mainline', RK3588, {}],
  ['Orange Pi 5', 'vendor', RK3588, {}],
  ['Orange Pi 5B', 'vendor', RK3588, {}],
  ['OrangePi Zero 2W', 'armbian', H618, { quad: TOO_FEW }],
  ['OrangePi Zero 2W', 'maker', H618, { quad: TOO_FEW }],
  ['OrangePi Zero 2W', 'before618', H618, { ...NO_OVERLAYS, quad: TOO_FEW }],
  ['OrangePi Zero3', 'armbian', H618, { classic: TOO_FEW, quad: TOO_FEW }],
  ['OrangePi Zero3', 'maker', H618, { classic: TOO_FEW, quad: TOO_FEW }],
  ['OrangePi Zero3', 'before618', H618, { ...NO_OVERLAYS, classic: TOO_FEW, quad: TOO_FEW }],
])('%s under the %s image', async (model, image, soc, refused) => {
  const prefix = soc === RK3588 ? 'rockchip-rk3588' : 'sun50i-h616';
  const drivers = [];
  for (const preset of PRESET_NAMES) {
    const card = orangePiCard(
      model.replaceAll(' ', '').toLowerCase(),
      `overlay_prefix=${prefix}\n`,
      soc[image],
    );
    const config = await prepare(card.root, preset);
    if (refused[preset]) expect(config, preset).toMatch(refused[preset]);
    else drivers.push(await expectWidthsOnPins(model, orangeRoutes(card, prefix, soc[image]), config));
  }
  await Promise.all(drivers.map((driver) => driver.close()));
});
