/** Each of Imager's formats, from the boot partition alone to a running service, under real systemd. */
import { afterEach, describe, expect, test } from 'vitest';
import { FLASHED } from '../cli/install/stock-images.ts';
import { Service } from '../package/service.ts';
import { PiCard, SLOWLY } from './pi-card.ts';

let card: PiCard;

afterEach(async ({ task }) => {
  if (task.result.state === 'fail') console.log(await card.story().catch(() => card.guest?.console));
  await card.discard();
});

async function flash(suite: 'bookworm' | 'trixie', format: keyof typeof FLASHED) {
  card = new PiCard(suite);
  await card.prepare(FLASHED[format]);
  expect(card.fatHolds(card.token)).toBe(true);
}

async function expectRunning(format: keyof typeof FLASHED) {
  await card.untilInstalled();
  const { guest } = card;
  await card.expectAnswer('127.0.0.1');
  await new Service(guest).steer();
  expect(await guest.run('systemctl is-enabled flybridge')).toBe('enabled');
  expect(await guest.run('dpkg --audit; dpkg --verify flybridge')).toBe('');
  expect(await guest.run('cd /var/lib/flybridge; stat -c %a . token hotspot.nmconnection')).toBe(
    '700\n600\n600',
  );

  expect(await guest.run('sync; find /boot/firmware /etc/systemd -name "flybridge-[if]*"')).toBe('');
  const password = /password (\w+)/.exec(card.printed)[1];
  expect([card.token, password, 'PRIVATE KEY'].filter((secret) => card.fatHolds(secret))).toEqual([]);
  expect((await card.read('cmdline.txt')).trim()).toBe(
    FLASHED[format]['cmdline.txt'].replace(/ systemd\..*/, '').trim(),
  );
}

describe('the first boot', { timeout: 1_200_000 }, () => {
  test("firstrun.sh: Imager's script runs to its end, and the boot after it installs", async () => {
    await flash('bookworm', 'firstrun.sh');
    await (await card.powerOn()).exited;
    await card.guest.stop();
    await card.powerOn();
    await expectRunning('firstrun.sh');
    expect(await card.guest.run('cat /etc/from-imager; test ! -e /boot/firmware/firstrun.sh')).toBe('café');
  });

  test("cloud-init: it applies Imager's settings in the same boot", async () => {
    await flash('trixie', 'cloud-init');
    const guest = await card.powerOn();
    await expectRunning('cloud-init');
    const applied = async () => (await guest.exec('cat /etc/hostname /etc/from-imager')).stdout;
    await expect.poll(applied, SLOWLY).toBe('rover\ncafé\n');
  });

  test('rpi-preseed.toml: the file is there as Imager wrote it', async () => {
    await flash('trixie', 'rpi-preseed');
    await card.powerOn();
    await expectRunning('rpi-preseed');
    expect(await card.read('rpi-preseed.toml')).toBe(FLASHED['rpi-preseed']['rpi-preseed.toml']);
  });

  test('no format: the power fails while copying, while unpacking and while setting up', async () => {
    await flash('bookworm', 'none');
    const marks = [
      '/var/cache/flybridge/flybridge.deb.new',
      '/usr/lib/flybridge/bin/node.dpkg-new',
      '/etc/flybridge',
    ];
    for (const mark of marks) {
      const guest = await card.powerOn();
      await guest.run(`until [ -e ${mark} ]; do /rig/busybox sleep 0.1; done`);
      await guest.stop();
    }
    await card.powerOn();
    await expectRunning('none');
  });
});
