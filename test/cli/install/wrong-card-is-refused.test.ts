import { mkdirSync, readdirSync, renameSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inspectCard } from '../../../src/cli/install/card-system.ts';
import { scratchDir } from '../../support/cleanup.ts';
import { cli, configFile } from '../../support/program.ts';
import { type Card, dpkgStatus, lay, piCard, smallDeb } from './cards.ts';

async function expectRefusal(card: Card, args: string[], why: string) {
  const before = card.snapshot();
  expect(await cli(['card', '--deb', card.deb, ...args])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(why),
  });
  expect(card.snapshot()).toEqual(before);
}

test.each([
  ['nowhere', 'There is no folder'],
  ['.', 'is not the root file system'],
  ['bootfs/config.txt', 'is not the root file system'],
])('the folder "%s"', async (folder, why) => {
  const card = piCard();
  await expectRefusal(card, [join(card.dir, folder), '--preset', 'car'], why);
});

test("this computer's own root, under any name", () => {
  const link = join(scratchDir(), 'card');
  symlinkSync('/', link);
  expect(() => inspectCard(link, undefined)).toThrow('is this computer');
});

test.each([
  [{ architecture: 'armhf' }, 'flash the 64-bit image'],
  [{ libc: '2.31-13+rpt2' }, 'older than Debian 12'],
  [{ more: [] }, 'has no systemd'],
])('a system with %j', async (system, why) => {
  const card = piCard();
  lay(card.root, dpkgStatus(system));
  await expectRefusal(card, [card.root, '--preset', 'car'], why);
});

test('a Pi card whose boot partition is elsewhere, until --boot names it', async () => {
  const card = piCard();
  renameSync(join(card.dir, 'bootfs'), join(card.dir, 'other'));
  await expectRefusal(card, [card.root, '--preset', 'car'], 'name it with --boot');
  await expectRefusal(card, [card.root, '--preset', 'car', '--boot', card.root], 'is not a boot partition');
  await card.prepare('--preset', 'car', '--boot', join(card.dir, 'other'));
  expect(card.read('other/flybridge.toml')).toContain('preset = "car"');
});

test.each([
  [{ 'kernel7l.img': '', 'kernel8.img': '' }, 'flash the 64-bit image'],
  [{ 'kernel8.img': '' }, 'older than Debian 12'],
  [{ 'cmdline.txt': '' }, 'has no cmdline.txt that names a root'],
  [{ 'cmdline.txt': 'root=/dev/sda2 systemd.run=/boot/mine.sh' }, 'already has "systemd.run=/boot/mine.sh"'],
  [{ 'config.txt': 'a\0r\0m\0' }, 'Save it as UTF-8'],
])('a boot partition with %j', async (files, why) => {
  const card = piCard();
  lay(join(card.dir, 'bootfs'), files);
  await expectRefusal(card, [join(card.dir, 'bootfs'), '--preset', 'car'], why);
});

test('a link that leads off the card', async () => {
  const [card, outside] = [piCard(), scratchDir()];
  mkdirSync(join(card.root, 'var/cache'));
  symlinkSync(outside, join(card.root, 'var/cache/flybridge'));
  await expectRefusal(card, [card.root, '--preset', 'car'], 'leads off the card');
  expect(readdirSync(outside)).toEqual([]);
});

test.each([
  ['no preset', () => [], 'Say what the vehicle is'],
  ['an unknown preset', () => ['--preset', 'plane'], 'Allowed choices'],
  ['a bad config', () => ['--config', configFile('preset = "cat"')], 'Did you mean "car"'],
  ['a link with a port', () => ['--preset', 'car', '--link-host', 'rover:80'], '--link-host'],
  [
    'a .deb for a PC',
    () => ['--preset', 'car', '--deb', smallDeb({ architecture: 'amd64' })],
    'flybridge for amd64',
  ],
  ['another package', () => ['--preset', 'car', '--deb', smallDeb({ name: 'hello' })], 'it is hello'],
  ['a file that is no .deb', () => ['--preset', 'car', '--deb', configFile('text')], 'cannot be used'],
])('%s', async (_, args, why) => {
  const card = piCard();
  await expectRefusal(card, [card.root, ...args()], why);
});

test('a .deb that was cut short', async () => {
  const card = piCard();
  truncateSync(card.deb, statSync(card.deb).size - 6);
  await expectRefusal(card, [card.root, '--preset', 'car'], 'is damaged');
});
