/** The hotspot, power saving, the Pi 5's encoder and root's password. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hotspotText } from '../../../src/cli/install/links.ts';
import { parseConfig } from '../../../src/config/parse.ts';
import { qrCode } from '../../../src/guard/console/link.ts';
import { newHotspot, parseHotspot } from '../../../src/storage/hotspot.ts';
import { type Card, dpkgStatus, LITE, lay, orangePiCard, piCard } from './cards.ts';
import { H618, inBootfs, TRIXIE } from './stock-images.ts';

const PROFILE = 'var/lib/flybridge/hotspot.nmconnection';
const POWER_SAVING = 'etc/NetworkManager/conf.d/flybridge-power-saving.conf';
const STAGED = 'bootfs/flybridge-install/root';
const networkFiles = (card: Card, top: string) =>
  [PROFILE, POWER_SAVING].filter((path) => existsSync(join(card.dir, top, path)));

test('a new card gets a hotspot with its own password, no power saving, and word of the Pi 5’s encoder', async () => {
  const card = piCard(inBootfs(TRIXIE));
  const { stdout } = await card.prepareBoot('--preset', 'car');
  const { name, password } = parseHotspot(card.read(`${STAGED}/${PROFILE}`));
  expect(stdout).toContain(`Join the Wi-Fi "${name}" with the password ${password}\n`);
  expect(stdout).toContain(`https://10.42.0.1:8080/#token=${card.read(`${STAGED}/var/lib/flybridge/token`)}`);
  expect(card.read(`${STAGED}/${POWER_SAVING}`)).toContain('\nwifi.powersave=2\n');
  expect(stdout).toMatch(/Pi 5 .*no H\.264 encoder.*"sudo apt install rpicam-apps"/);

  const second = await card.prepare('--board', 'pi4');
  expect(second.stdout).not.toContain('H.264');
  expect(parseHotspot(card.read(`rootfs/${PROFILE}`)).password).not.toBe(password);
  await card.prepare('--no-hotspot');
  expect(networkFiles(card, 'rootfs')).toEqual([POWER_SAVING]);
});

test('an upgrade leaves the network alone, unless --hotspot asks', async () => {
  const card = piCard(inBootfs({ ...TRIXIE, 'cmdline.txt': 'root=/dev/mmcblk0p2\n' }));
  lay(card.root, dpkgStatus({ more: [...LITE, 'flybridge', 'rpicam-apps-encoder'] }));
  expect((await card.prepareBoot('--preset', 'car')).stdout).toContain('its network is left alone');
  expect(networkFiles(card, STAGED)).toEqual([]);
  expect((await card.prepare()).stdout).not.toMatch(/Join|H\.264/);
  expect(networkFiles(card, 'rootfs')).toEqual([]);

  await card.prepare('--hotspot');
  const profile = card.read(`rootfs/${PROFILE}`);
  expect((await card.prepare()).stdout).toContain(parseHotspot(profile).password);
  expect(card.read(`rootfs/${PROFILE}`)).toBe(profile);
});

test("a minimal Armbian is told of root's password, and that it can have no hotspot", async () => {
  const card = orangePiCard('orangepizero3', 'overlay_prefix=sun50i-h616\n', H618.armbian, {
    'rootfs/root/.not_logged_in_yet': '',
  });
  lay(card.root, dpkgStatus({ more: ['systemd'] }));
  const { stdout, stderr } = await card.prepare('--preset', 'car', '--link-host', '198.18.0.7');
  expect(stderr).toMatch(/published password.*"ssh root@198\.18\.0\.7"/);
  expect(stdout).toMatch(/no NetworkManager, so it cannot start a hotspot.*apt install network-manager/);
  expect(networkFiles(card, 'rootfs')).toEqual([]);
  expect((await card.prepare('--hotspot')).code).toBe(2);
});

test('a terminal gets a code to join, and the link ignores a public_url that cannot be reached there', () => {
  const text = (toml: string) =>
    hotspotText({ name: 'a;b', password: 'password' }, parseConfig(toml, 'test').server, 'T', true);
  expect(text('server.public_url = "https://rover.example"')).toContain('https://10.42.0.1:8080/#token=T');
  expect(text('')).toContain(qrCode('WIFI:T:WPA;S:a\\;b;P:password;;'));
  expect(text('server.host = "10.8.0.2"')).toContain('cannot be opened there');
});

test('the longest host name still gives a name that Wi-Fi allows', () => {
  expect(newHotspot('x'.repeat(63)).name).toHaveLength(32);
});
