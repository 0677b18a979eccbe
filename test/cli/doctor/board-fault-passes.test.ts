/** Faults of a stock image that show only at arming, in the field, or to a stranger. */
import { afterEach, expect, test, vi } from 'vitest';
import { lookAtAccess } from '../../../src/cli/doctor/access.ts';
import { lookAtPwm } from '../../../src/cli/doctor/pwm.ts';
import { parseConfig } from '../../../src/config/parse.ts';
import { hotspotProfile } from '../../../src/storage/hotspot.ts';
import { Board, PI4 } from '../../guard/outputs/stand-ins/board.ts';
import { runDoctor } from '../../support/program.ts';

afterEach(() => vi.unstubAllEnvs());

const cells = (...values: number[]) => Buffer.from(values.flatMap((value) => [0, 0, 0, value]));
const SOC = '/proc/device-tree/soc';

function pwm(board: Board, steering: number, throttle: number) {
  vi.stubEnv('FLYBRIDGE_SYSROOT', board.root);
  const toml = `preset = "car"\nchannels = { steering.pin = ${steering}, throttle.pin = ${throttle} }`;
  return () => lookAtPwm(parseConfig(toml, 'test'));
}

test("an H618 channel whose own overlay is missing, or is the other header's", () => {
  const board = new Board('OrangePi Zero 2W', {
    [`${SOC}/pwm1@0300a000/pinctrl-0`]: cells(1),
    [`${SOC}/pinctrl/one/phandle`]: cells(1),
    [`${SOC}/pinctrl/one/pins`]: 'PI11\0',
    [`${SOC}/pwm2@0300a000/compatible`]: 'allwinner,sunxi-pwm2\0',
    [`${SOC}/pinctrl/two/phandle`]: cells(2),
    [`${SOC}/pinctrl/two/pins`]: 'PH2\0',
  }).addChip(0, '300a000.pwm', 6);
  expect(pwm(board, 32, 33)).toThrow(/pin 33 is not switched on. Add pwm2-pi12/);
  board.add({ [`${SOC}/pwm2@0300a000/pinctrl-0`]: cells(2) });
  expect(pwm(board, 32, 33)).toThrow(/throttle .*routed to PH2.*Add pwm2-pi12/);
  board.add({ [`${SOC}/pinctrl/two/pins`]: 'PI12\0' });
  expect(pwm(board, 32, 33)()).toContain('throttle is channel 2 of 300a000.pwm');
});

test("the Orange Pi 5's pin 18, while the status LED has its PWM", () => {
  const board = new Board('Xunlong Orange Pi 5', {
    '/sys/devices/fd8b0000.pwm/of_node/phandle': cells(9),
    '/proc/device-tree/pwm-leds/led/pwms': cells(9, 0, 25, 0),
  });
  board.addChip(0, 'fd8b0000.pwm', 1).addChip(1, 'fd8b0010.pwm', 1);
  expect(pwm(board, 16, 18)).toThrow(/throttle is on pin 18, whose PWM is busy.*\/pwm-leds\/led/);
  board.add({ '/proc/device-tree/pwm-leds/status': 'disabled\0' });
  expect(pwm(board, 16, 18)).not.toThrow();
});

test("Armbian's open root account, and its lack of NetworkManager", async () => {
  const files = { '/root/.not_logged_in_yet': '', '/sys/class/net/wlan0/wireless/x': '' };
  const { stdout } = await runDoctor('', [], { env: new Board('OrangePi Zero3', files).env });
  expect(stdout).toMatch(/warn +password .*published password.*choose a new password/);
  expect(stdout).toMatch(/hotspot +This image has no NetworkManager/);
});

test('power saving, and a hotspot that could give out no addresses', () => {
  const board = new Board(PI4, {
    '/sys/class/net/wlan0/wireless/x': '',
    '/usr/sbin/NetworkManager': '',
    '/usr/lib/NetworkManager/conf.d/a.conf': '[connection]\nwifi.powersave=2\n',
    '/etc/NetworkManager/conf.d/b.conf': '[connection]\nwifi.powersave = 3\n',
    '/var/lib/flybridge/hotspot.nmconnection': hotspotProfile({ name: 'field', password: 'a secret one' }),
  });
  vi.stubEnv('FLYBRIDGE_SYSROOT', board.root);
  const lines = () => [...lookAtAccess()].map(({ level, text }) => `${level} ${text}`);
  expect(lines()).toEqual([
    expect.stringMatching(/^warn Power saving .*sudo cp /),
    expect.stringMatching(/^warn .*apt install dnsmasq-base/),
  ]);
  board.add({ '/etc/NetworkManager/conf.d/c.conf': 'wifi.powersave=2', '/usr/sbin/dnsmasq': '' });
  expect(lines()).toEqual(['ok Power saving is off.', 'ok "field" starts after 45 s with no known network.']);
});
