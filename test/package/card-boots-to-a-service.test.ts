/** One card and one boot, from the first start to the purge. Each test goes on where the last one ended. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFailed, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { boot, type Guest } from '../kernel/rig/guest.ts';
import { cli, configFile } from '../support/program.ts';
import { BUILD_TIMEOUT_MS, buildDebianRoot, buildPackages, CACHE, DEBIAN_ROOT, deb, run } from './built.ts';
import { patiently, Service } from './service.ts';

const CONFIG = `
output = { driver = "pwm", device = "pwmsim" }
channels = { roll.pin = 0, pitch.pin = 1, yaw.pin = 2 }
`;
const SAFE = [0, 0, 0];
const BOOT_CONFIG = '/boot/firmware/flybridge.toml';
const KEPT = `${BOOT_CONFIG} /etc/flybridge/flybridge.toml /var/lib/flybridge/token /var/lib/flybridge/tls.pem /var/lib/flybridge/trims.json`;

let dir: string;
let guest: Guest;
let service: Service;
let printedLink: string;

beforeAll(async () => {
  await Promise.all([buildPackages(), buildDebianRoot()]);
  dir = mkdtempSync(join(CACHE, 'card-'));
  const root = join(dir, 'rootfs');
  await run('cp', ['-a', DEBIAN_ROOT, root]);
  writeFileSync(join(root, 'etc/hostname'), 'rover\n');
  mkdirSync(join(root, 'boot/firmware/overlays'), { recursive: true });
  writeFileSync(join(root, 'boot/firmware/config.txt'), '');

  const card = await cli(['card', root, '--config', configFile(CONFIG, dir), '--deb', deb('amd64')]);
  expect(card).toMatchObject({ code: 0 });
  printedLink = /^Open (.*)/m.exec(card.stdout)[1];
  // The guest has no network card, and a clock that is years behind the card's files.
  const init = ['/bin/sh', '-c', 'date -s 2001-01-01; exec /lib/systemd/systemd'];
  guest = await boot({ root, init, modules: ['pwmsim', 'autofs4'] });
  service = new Service(guest);
}, BUILD_TIMEOUT_MS);

afterAll(async () => {
  await guest?.stop();
  if (dir) rmSync(dir, { recursive: true, force: true });
});

beforeEach(() => {
  onTestFailed(async () => console.log((await guest.exec('journalctl -o short-monotonic -n 60')).stdout));
});

/** Signals the guard while the outputs are live, and waits until the kernel has them safe. */
async function signalGuard(signal: 'STOP' | 'KILL') {
  const pid = await service.freezeWhileLive();
  if (signal === 'KILL') await guest.exec(`kill -KILL ${pid}`);
  await expect.poll(() => service.widthsUs(), patiently).toEqual(SAFE);
}

describe('a card made by "flybridge card"', { timeout: 300_000 }, () => {
  test('installs the package and starts the service at its first boot', async () => {
    const firstBootFiles = 'ls /var/cache/flybridge; find /etc/systemd -name "flybridge-first-boot*"';
    await expect
      .poll(async () => (await guest.exec(`set +e; ${firstBootFiles}`)).stdout, {
        ...patiently,
        timeout: 240_000,
      })
      .toBe('');
    expect(await service.show()).toMatchObject({
      ActiveState: 'active',
      UnitFileState: 'enabled',
      NRestarts: '0',
    });
    expect(await guest.run('dpkg --status flybridge')).toContain('Status: install ok installed');
    expect(await service.widthsUs()).toEqual(SAFE);
  });

  test('opens to the printed link, with the certificate made for it', async () => {
    expect(printedLink).toMatch(/^https:\/\/rover\.local:8080\/#token=[\w-]{24}$/);
    expect(await guest.run('flybridge link')).toBe(`Open ${printedLink}`);
    const token = printedLink.split('=')[1];
    const request = `https.get('https://127.0.0.1:8080/api/status', {
      servername: 'rover.local', headers: { authorization: 'Bearer ${token}' },
      ca: fs.readFileSync('/host${dir}/rootfs/var/lib/flybridge/tls.pem'),
    }, (response) => { console.log(response.statusCode); process.exit(); })`;
    expect(await guest.run(`/usr/lib/flybridge/bin/node -e "${request}"`)).toBe('200');
    expect(await service.journal()).not.toContain(token);
  });

  test('is announced through Avahi', async () => {
    await expect
      .poll(() => guest.run('journalctl -o cat -t avahi-daemon'), patiently)
      .toMatch(/Service "flybridge on rover" .* successfully established/);
  });

  test('runs the agent as its own user, with no capability and no way to the outputs', async () => {
    const { MainPID } = await service.show();
    const uid = await guest.run('id -u flybridge');
    expect(uid).not.toBe('0');
    // On a busy host the emulated agent can pass for frozen, and is then being replaced.
    const agent = () => guest.run(`cat /dev/null $(grep -sl '^PPid:.${MainPID}$' /proc/[0-9]*/status)`);
    await expect.poll(agent, patiently).toMatch(new RegExp(`^Uid:(\\t${uid}){4}$[^]*^CapPrm:\\t0+$`, 'm'));
    const asAgent = 'setpriv --reuid flybridge --regid flybridge --groups video,render,audio';
    expect(await guest.run(`${asAgent} find /sys/class/pwm/pwmchip0/ /etc/flybridge -type f -writable`)).toBe(
      '',
    );
  });

  test('has units that systemd-analyze accepts, and the exposure that the docs give', async () => {
    const units =
      '/usr/lib/systemd/system/flybridge*.service /usr/lib/flybridge/systemd/flybridge-first-boot.service';
    expect(await guest.exec(`systemd-analyze verify ${units}`)).toEqual({ code: 0, stdout: '', stderr: '' });
    const [, score] = /Overall exposure.*: (\d+\.\d \w+)/.exec(
      await guest.run('systemd-analyze security flybridge'),
    );
    expect(readFileSync(join(packageRoot, 'docs/install.md'), 'utf8')).toContain(score);
  });

  test('goes safe and restarts when a frozen guard misses the watchdog', async () => {
    await signalGuard('STOP');
    await service.until({ ActiveState: 'active', NRestarts: '1' });
    expect(await guest.run('journalctl -o cat -u flybridge')).toMatch(
      /Watchdog timeout.*Safe: roll=off.*Scheduled restart/s,
    );
  });

  test('goes safe after SIGKILL of the guard, though the config has been broken since the start', async () => {
    await guest.write(BOOT_CONFIG, 'preset = "cat"\n');
    await signalGuard('KILL');
  });

  test('then waits for a mended config, with the reason in its status and in the journal as an error', async () => {
    const reason = /\/boot\/firmware\/flybridge.toml: preset: .*Did you mean "car"/;
    await service.until({ ActiveState: 'active', StatusText: expect.stringMatching(reason), NRestarts: '2' });
    expect(await service.journal('-p err..err')).toMatch(reason);
    expect(await service.journal('-p info..info')).toContain('Starting');
    expect(await service.journal('-p warning')).not.toContain('Starting');
  });

  test('picks the mended file up, and goes safe at "systemctl stop"', async () => {
    await guest.write(BOOT_CONFIG, CONFIG);
    await service.until({ StatusText: expect.stringMatching(/^disarmed/), NRestarts: '2' });
    await service.steer();
    await guest.run('systemctl stop flybridge');
    expect(await service.widthsUs()).toEqual(SAFE);
    expect(await service.show()).toMatchObject({ ActiveState: 'inactive', Result: 'success' });
  });

  test('keeps config, token and trims through an upgrade and a removal, but not a purge', async () => {
    await guest.write('/var/lib/flybridge/trims.json', '{"version":1,"trims_us":{"roll":0}}');
    await guest.run('echo "# mine" >> /etc/flybridge/flybridge.toml; systemctl start flybridge');
    const before = await guest.run(`md5sum ${KEPT}`);
    const { MainPID } = await service.show();

    await guest.run(`dpkg --install /host${deb('amd64')}`);
    expect(await service.show()).toMatchObject({
      ActiveState: 'active',
      MainPID: expect.not.stringMatching(`^${MainPID}$`),
    });
    // For the next test: the same files where nvm would have put them.
    await guest.run(
      'mkdir -m 700 "/home/a maker"; cp -al /usr/lib/flybridge "/home/a maker"; chown 1000 "/home/a maker"',
    );

    await guest.run('dpkg --remove flybridge');
    expect(await service.show()).toMatchObject({ ActiveState: 'inactive' });
    expect(await guest.run(`md5sum ${KEPT}`)).toBe(before);

    await guest.run('dpkg --purge flybridge');
    expect(
      await guest.run('find /etc /var/lib /usr/lib/systemd /boot -name "*flybridge*" ! -name "*.dtbo"'),
    ).toBe('');
  });

  test('gets the same service from "flybridge install", and loses it with --undo', async () => {
    const flybridge = '"/home/a maker/flybridge/bin/node" "/home/a maker/flybridge/dist/flybridge.cjs"';
    await guest.write(BOOT_CONFIG, CONFIG);
    await guest.run('userdel flybridge');
    expect(await guest.run(`${flybridge} install`)).toMatch(/^Open https:\/\/rover.local:8080\/#token=/m);
    await guest.run('id flybridge');
    await signalGuard('KILL');

    await guest.run(`${flybridge} install --undo`);
    expect(await service.show()).toMatchObject({ ActiveState: expect.stringMatching(/inactive|failed/) });
    expect(await guest.run('find /etc -name "*flybridge*"')).toBe('');
    await guest.run(`test -s ${BOOT_CONFIG}; test -s /var/lib/flybridge/token`);
    await guest.run(`${flybridge} install --purge; test ! -e ${BOOT_CONFIG}; test ! -e /var/lib/flybridge`);
  });
});
