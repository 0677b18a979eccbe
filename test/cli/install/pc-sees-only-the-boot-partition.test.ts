/** What the board makes of these files is in test/package and test/images. */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findCard, typedFolder } from '../../../src/cli/install/find-card.ts';
import { piCard } from './cards.ts';
import { FLASHED, inBootfs, TRIXIE } from './stock-images.ts';

const STAGE = '/boot/firmware/flybridge-install/stage.sh';
const TOKEN = 'bootfs/flybridge-install/root/var/lib/flybridge/token';

test.each(Object.entries(FLASHED))(
  'Imager’s format %s is kept, and hooked once by two runs',
  async (format, files) => {
    const card = piCard(inBootfs(files));
    const root = () => card.snapshot().filter(([path]) => String(path).startsWith('rootfs'));
    const before = root();
    await card.prepareBoot('--preset', 'boat');
    const { code, stdout, stderr } = await card.prepareBoot('--preset', 'car');
    expect([code, stderr]).toEqual([0, '']);
    const host = format === 'none' ? 'raspberrypi' : 'rover';
    expect(stdout).toContain(`Open https://${host}.local:8080/#token=${card.read(TOKEN)}`);
    expect(root()).toEqual(before);

    const hooked = format === 'firstrun.sh' ? format : 'cmdline.txt';
    for (const [name, text] of Object.entries(files))
      if (![hooked, 'config.txt'].includes(name)) expect(card.read(`bootfs/${name}`), name).toBe(text);
    const text = card.read(`bootfs/${hooked}`);
    expect(text.split(STAGE)).toHaveLength(2);
    // The initramfs drops firstrun.sh from its removal on, and the firmware reads one line of cmdline.txt.
    const own = hooked === 'firstrun.sh' ? /^sh .*\n(?=rm )/m : / systemd\.run=.*/;
    expect(text.replace(own, '')).toBe(files[hooked]);
  },
);

test('files that Notepad has saved come out as the firmware reads them', async () => {
  const card = piCard(
    inBootfs({ ...TRIXIE, 'cmdline.txt': `\uFEFF${TRIXIE['cmdline.txt'].trim()} \r\n\r\n` }),
  );
  writeFileSync(join(card.dir, 'bootfs/config.txt'), '# caf\xe9\r\ndtparam=audio=on\r\n', 'latin1');
  await card.prepareBoot('--preset', 'classic');
  expect(card.read('bootfs/cmdline.txt')).toMatch(/^console=tty1 .* resize systemd\.run=[ -~]*\n+$/);
  expect(card.read('bootfs/config.txt')).toMatch(/^# caf\uFFFD\n#dtparam=audio=on\n[^\r]*$/);
});

test.each(['firstrun.sh', 'none'])(
  '%s: preparing the root later takes back the hook and its tokens',
  async (format) => {
    const card = piCard(inBootfs(FLASHED[format]));
    await card.prepareBoot('--preset', 'car');
    expect((await card.prepare()).code).toBe(0);
    expect(existsSync(join(card.dir, 'bootfs/flybridge-install'))).toBe(false);
    for (const name of ['cmdline.txt', 'firstrun.sh'].filter((each) => each in FLASHED[format]))
      expect(card.read(`bootfs/${name}`)).toBe(FLASHED[format][name]);
  },
);

test('a host name that the board would have to change is warned of, and not cut short', async () => {
  const card = piCard(inBootfs({ ...TRIXIE, 'user-data': 'hostname: Zoë\n' }));
  const { stdout, stderr } = await card.prepareBoot('--preset', 'car');
  expect(stdout).not.toContain('Zo.local');
  expect(stderr).toContain('no host name made of letters, digits and hyphens');
});

function pc(platform: NodeJS.Platform, ...cards: string[]) {
  const separator = platform === 'win32' ? '' : '/';
  const files = cards.flatMap((top) => ['config.txt', 'cmdline.txt'].map((name) => top + separator + name));
  const below = (folder: string) => files.filter((file) => file.startsWith(`${folder}/`));
  return {
    platform,
    exists: (path: string) => files.includes(path),
    list: (folder: string) => [
      ...new Set(below(folder).map((file) => file.slice(folder.length).split('/')[1])),
    ],
  };
}

test.each([
  ['win32', 'E:\\'],
  ['darwin', '/Volumes/bootfs 1'],
  ['linux', '/media/sam/bootfs'],
  ['linux', '/run/media/sam/bootfs'],
  ['linux', '/mnt/e'],
] as const)('on %s the card is found at %s', (platform, top) => {
  expect(findCard(pc(platform, top))).toBe(top);
});

test("it never guesses between two cards, nor takes this computer's own", () => {
  expect(() => findCard(pc('win32', 'E:\\', 'G:\\'))).toThrow('2 cards: E:\\ and G:\\');
  expect(() => findCard(pc('win32', 'C:\\'))).toThrow(/put it in again.*install the \.deb/s);
  expect(() => findCard(pc('linux', '/boot/firmware'))).toThrow('No Raspberry Pi card');
});

test.each(['E', 'E:', 'E:"', 'E:\\'])('on Windows %s is the top of that drive', (typed) => {
  expect(typedFolder(typed, { platform: 'win32' })).toBe('E:\\');
  expect(typedFolder(typed, { platform: 'linux' })).toBe(typed);
});
