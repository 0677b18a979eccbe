/**
 * A Pi's card under QEMU: a real FAT partition that the downloaded tool has prepared, and a root that keeps its
 * writes. The system is Debian for amd64 with Raspberry Pi OS Lite's network packages, and it has no network card.
 */
import { createHash } from 'node:crypto';
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { lay } from '../cli/install/cards.ts';
import { type BootOptions, boot, type Guest } from '../kernel/rig/guest.ts';
import { buildDebianRoot, buildPackages, CACHE, deb, run, unpackCardTool } from '../package/built.ts';
import { configFile } from '../support/program.ts';

export const SLOWLY = { timeout: 600_000, interval: 2000 };

const LITE = [
  'systemd-sysv',
  'kmod',
  'dosfstools',
  'network-manager',
  'wpasupplicant',
  'dnsmasq-base',
  'iproute2',
  'iw',
];
const PACKAGES = { bookworm: LITE, trixie: [...LITE, 'cloud-init', 'netplan.io'] };
const CONFIG = `
output = { driver = "pwm", device = "pwmsim" }
channels = { roll.pin = 0, pitch.pin = 1, yaw.pin = 2 }
`;
const STAGED_DEB = 'root/var/cache/flybridge/flybridge.deb';

const FOR_A_SLOW_CPU = 'systemd.default_timeout_start_sec=900 systemd.mask=ldconfig.service';
const OF_PI_OS = {
  '/etc/fstab': '/dev/vdb /boot/firmware vfat defaults,x-systemd.device-timeout=0 0 2\n',
  '/etc/cloud/cloud.cfg.d/99_pi.cfg':
    'datasource_list: [NoCloud]\ndatasource:\n  NoCloud:\n    seedfrom: file:///boot/firmware/\n',
  '/etc/systemd/system/cloud-init-main.service.d/pi.conf': '[Unit]\nRequiresMountsFor=/boot/firmware\n',
};

export class PiCard {
  /** What the tool printed. */
  printed: string;
  guest: Guest;
  private readonly dir = mkdtempSync(join(CACHE, 'pi-'));
  private readonly fat = join(this.dir, 'boot.img');
  private readonly writes = join(this.dir, 'root.img');
  private readonly root: string;

  constructor(private readonly suite: keyof typeof PACKAGES) {
    this.root = join(CACHE, `${suite}-lite`);
  }

  async prepare(flashed: Record<string, string>) {
    await Promise.all([buildPackages(), buildDebianRoot(this.root, this.suite, PACKAGES[this.suite])]);
    const bootfs = join(this.dir, 'bootfs');
    lay(bootfs, flashed);
    const tool = await unpackCardTool(this.dir);
    this.printed = await run(process.execPath, [
      tool,
      'card',
      bootfs,
      '--config',
      configFile(CONFIG, this.dir),
    ]);

    // The guest is a PC, so it gets the same package for amd64.
    const staged = join(bootfs, 'flybridge-install');
    copyFileSync(deb('amd64'), join(staged, STAGED_DEB));
    const sum = createHash('sha256')
      .update(readFileSync(deb('amd64')))
      .digest('hex');
    const sums = readFileSync(join(staged, 'files.sha256'), 'utf8');
    writeFileSync(
      join(staged, 'files.sha256'),
      sums.replace(new RegExp(`^\\w+(?=  ${STAGED_DEB})`, 'm'), sum),
    );

    await run('mkfs.vfat', ['-C', '-F', '32', '-n', 'bootfs', this.fat, '131072']);
    await run('mcopy', [
      '-s',
      '-i',
      this.fat,
      ...readdirSync(bootfs).map((name) => join(bootfs, name)),
      '::',
    ]);
    await run('mkfs.ext4', ['-q', this.writes, '1G']);
  }

  get token() {
    return /#token=(\S+)/.exec(this.printed)[1];
  }

  /** Whether these bytes are anywhere on the boot partition, deleted files included. */
  fatHolds(text: string) {
    return readFileSync(this.fat).includes(text);
  }

  read(name: string) {
    return run('mtype', ['-i', this.fat, `::${name}`]);
  }

  private async change(name: string, edit: (text: string) => string) {
    writeFileSync(join(this.dir, name), edit(await this.read(name)));
    await run('mcopy', ['-o', '-i', this.fat, join(this.dir, name), '::']);
  }

  /** What Raspberry Pi OS 12 does to Imager's files, in a short boot of its own before systemd's first. */
  private async adaptFirstrun() {
    if (!(await this.read('cmdline.txt')).includes('systemd.run=/boot/firstrun.sh')) return;
    await this.change('cmdline.txt', (text) => text.replaceAll('/boot/', '/boot/firmware/'));
    const ending = `cd /boot/firmware\nrm firstrun.sh\nsed -Ei 's/ systemd\\.\\S*//g' cmdline.txt\n`;
    await this.change('firstrun.sh', (text) => text.slice(0, text.search(/^.*rm.*firstrun\.sh$/m)) + ending);
  }

  async powerOn({ modules = [], before = '', ...options }: BootOptions & { before?: string } = {}) {
    await this.adaptFirstrun();
    const [line] = (await this.read('cmdline.txt')).split('\n');
    this.guest = await boot({
      root: this.root,
      disks: [this.writes, this.fat],
      commandLine: `${FOR_A_SLOW_CPU} ${line.replace(/\b(console|root|init)=\S+/g, '')}`,
      modules: ['pwmsim', 'autofs4', 'vfat', 'nls_cp437', 'nls_ascii', ...modules],
      files: OF_PI_OS,
      init: ['/bin/sh', '-ec', `mkdir -p /boot/firmware\n${before}\nexec /lib/systemd/systemd`],
      ...options,
    });
    return this.guest;
  }

  async untilInstalled() {
    const done = 'test -e /usr/bin/flybridge -a ! -e /var/cache/flybridge && systemctl is-active flybridge';
    await expect.poll(async () => (await this.guest.exec(done)).stdout, SLOWLY).toBe('active\n');
  }

  /** Asks for /api/status with the printed token. An emulated agent may be in the middle of a restart. */
  async expectAnswer(host: string, prefix = '') {
    const request = `https.get('https://${host}:8080/api/status', {
      rejectUnauthorized: false, headers: { authorization: 'Bearer ${this.token}' },
    }, (response) => { console.log(response.statusCode); process.exit(); })`;
    const ask = () => this.guest.run(`${prefix} /usr/lib/flybridge/bin/node -e "${request}"`);
    await expect.poll(ask, SLOWLY).toBe('200');
  }

  async story() {
    const units = ['kernel-command-line', 'flybridge*', 'NetworkManager'].map((name) => `-u '${name}'`);
    const { stdout } = await this.guest.exec(`journalctl -o short-monotonic -n 120 ${units.join(' ')}`);
    return `${this.guest.console}\n${stdout}`;
  }

  async discard() {
    await this.guest?.stop();
    rmSync(this.dir, { recursive: true, force: true });
  }
}
