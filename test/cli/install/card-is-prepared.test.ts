import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, configFile } from '../../support/program.ts';
import { Card, dpkgStatus, lay, piCard } from './cards.ts';

const STATE = 'rootfs/var/lib/flybridge';
const secrets = (card: Card) =>
  ['token', 'watch-token', 'tls.pem'].map((name) => card.read(`${STATE}/${name}`));

test('the package, the preset and the secrets go on the card, and its link is printed', async () => {
  const card = piCard();
  const { code, stdout } = await card.prepare('--preset', 'car');
  expect(code).toBe(0);
  expect(stdout).toContain(`Open https://raspberrypi.local:8080/#token=${card.read(`${STATE}/token`)}`);
  expect(readFileSync(join(card.root, 'var/cache/flybridge/flybridge.deb'))).toEqual(readFileSync(card.deb));
  expect(
    card.read('rootfs/etc/systemd/system/multi-user.target.wants/flybridge-first-boot.service'),
  ).toContain('dpkg');
  expect((await cli(['check', join(card.dir, 'bootfs/flybridge.toml')])).stdout).toContain('preset car');
  expect(statSync(join(card.dir, STATE)).mode & 0o777).toBe(0o700);
  expect(statSync(join(card.dir, STATE, 'token')).mode & 0o777).toBe(0o600);
});

test('a terminal gets the QR code too', async () => {
  const card = piCard();
  const prefix = ['sh', '-c', 'exec script -qec "$*" /dev/null', 'sh'];
  const { stdout } = await cli(['card', card.root, '--deb', card.deb, '--preset', 'car'], { prefix });
  expect(stdout).toMatch(/[█▀▄]{5}.*Open https/s);
});

test("a copy of a prepared card gets its own secrets, and keeps the owner's config and trims", async () => {
  const card = piCard({ 'bootfs/flybridge.toml': 'preset = "boat"', [`${STATE}/trims.json`]: 'mine' });
  await card.prepare();
  const first = secrets(card);
  expect((await card.prepare()).stdout).toContain('preset boat');
  expect(new Set([...first, ...secrets(card)]).size).toBe(6);
  expect(card.read('bootfs/flybridge.toml')).toBe('preset = "boat"');
  expect(card.read(`${STATE}/trims.json`)).toBe('mine');
});

test('a config that is replaced is kept beside the new one', async () => {
  const card = piCard({ 'bootfs/flybridge.toml': 'preset = "boat"' });
  await card.prepare('--preset', 'tank');
  await card.prepare('--preset', 'tank');
  expect(card.read('bootfs/flybridge.toml')).toContain('preset = "tank"');
  expect(card.read('bootfs/flybridge.toml.old')).toBe('preset = "boat"');
});

test.each([
  ['firstrun.sh', '   /usr/lib/raspberrypi-sys-mods/imager_custom set_hostname rover-2\n'],
  ['user-data', '#cloud-config\n#hostname: example\nhostname: rover-2\n'],
  ['rpi-preseed.toml', '[system]\r\nhostname = "rover-2"\r\n'],
  ['custom.toml', '[system]\nhostname = "rover-2"\n'],
])('the host name that Imager left in %s is in the link and the certificate', async (file, text) => {
  const card = piCard({ [`bootfs/${file}`]: text });
  expect((await card.prepare('--preset', 'car')).stdout).toContain('Open https://rover-2.local:8080/');
  const certificate = new X509Certificate(card.read(`${STATE}/tls.pem`));
  expect(certificate.checkHost('rover-2.local')).toBe('rover-2.local');
});

test("the link follows the card's config and --link-host", async () => {
  const config = configFile('[server]\nport = 80\ntls = "off"');
  const { stdout } = await piCard().prepare('--config', config, '--link-host', '198.18.0.7');
  expect(stdout).toContain('Open http://198.18.0.7:80/#token=');
});

test('a system with no boot partition and no Avahi gets its config in /etc, and a warning', async () => {
  const card = new Card({});
  lay(card.root, dpkgStatus({ more: ['systemd'] }));
  const { code, stderr } = await card.prepare('--preset', 'car');
  expect(code).toBe(0);
  expect(card.read('rootfs/etc/flybridge/flybridge.toml')).toContain('preset = "car"');
  expect(stderr).toContain('no Avahi');
});

test('a dry run shows the changes and makes none', async () => {
  const card = piCard();
  const before = card.snapshot();
  const { code, stdout } = await card.prepare('--preset', 'car', '--dry-run');
  expect(code).toBe(0);
  expect(stdout).toContain('  | preset = "car"');
  expect(stdout).not.toMatch(/PRIVATE KEY|psk=/);
  expect(card.snapshot()).toEqual(before);
});

test('a card on which a write fails is not set to start anything', async () => {
  const card = piCard({ [STATE]: 'a file where the folder should be' });
  const { code, stdout, stderr } = await card.prepare('--preset', 'car');
  expect(code).toBe(1);
  expect(stderr).toContain('Could not make new tokens');
  expect(stdout).not.toContain('Open ');
  expect(existsSync(join(card.root, 'etc/systemd'))).toBe(false);
});
