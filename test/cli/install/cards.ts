/** Folders with the files that `flybridge card` looks at, as each image has them. */
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchDir } from '../../support/cleanup.ts';
import { cli } from '../../support/program.ts';

export function lay(top: string, files: Record<string, string>) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(top, path)), { recursive: true });
    writeFileSync(join(top, path), text);
  }
}

export const LITE = ['systemd', 'avahi-daemon', 'network-manager', 'dnsmasq-base'];

export function dpkgStatus({ architecture = 'arm64', libc = '2.36-9+rpt2+deb12u9', more = LITE } = {}) {
  const paragraph = (name: string) =>
    `Package: ${name}\nStatus: install ok installed\nArchitecture: ${architecture}\nVersion: ${name === 'libc6' ? libc : 1}\n`;
  return { 'var/lib/dpkg/status': ['dpkg', 'libc6', ...more].map(paragraph).join('\n') };
}

/** A real .deb with nothing in it but the overlay. */
export function smallDeb({ name = 'flybridge', architecture = 'arm64' } = {}) {
  const dir = scratchDir();
  lay(dir, {
    'tree/DEBIAN/control': `Package: ${name}\nVersion: 1\nArchitecture: ${architecture}\nMaintainer: test\nDescription: test\n`,
    'tree/usr/share/flybridge/overlays/flybridge-pwm-pi5.dtbo': 'the overlay',
  });
  chmodSync(join(dir, 'tree/DEBIAN'), 0o755);
  const file = join(dir, 'test.deb');
  execFileSync('dpkg-deb', ['--root-owner-group', '-Zgzip', '--build', join(dir, 'tree'), file]);
  return file;
}

export class Card {
  readonly dir = scratchDir();
  readonly root = join(this.dir, 'rootfs');
  private ownDeb: string | undefined;

  constructor(files: Record<string, string>) {
    lay(this.root, { ...dpkgStatus(), 'etc/hostname': 'raspberrypi\n' });
    lay(this.dir, files);
  }

  get deb() {
    this.ownDeb ??= smallDeb();
    return this.ownDeb;
  }

  prepare(...args: string[]) {
    return cli(['card', this.root, '--deb', this.deb, ...args]);
  }

  /** As on Windows or a Mac. */
  prepareBoot(...args: string[]) {
    return cli(['card', join(this.dir, 'bootfs'), '--deb', this.deb, ...args]);
  }

  read(path: string) {
    return readFileSync(join(this.dir, path), 'utf8');
  }

  /** Every file and its content. */
  snapshot() {
    return readdirSync(this.dir, { recursive: true, encoding: 'utf8' }).map((path) => [
      path,
      statSync(join(this.dir, path)).isFile() && this.read(path),
    ]);
  }
}

export function piCard(files: Record<string, string> = {}) {
  return new Card({
    'rootfs/etc/fstab': 'PARTUUID=5e3da3da-01  /boot/firmware  vfat  defaults  0  2\n',
    'rootfs/boot/config.txt': 'This file has moved to /boot/firmware.\n',
    'bootfs/config.txt': 'dtparam=audio=on\n[cm4]\notg_mode=1\n',
    'bootfs/cmdline.txt': 'console=serial0,115200 console=tty1 root=PARTUUID=5e3da3da-02 rootwait\n',
    'bootfs/overlays/pwm-2chan.dtbo': '',
    ...files,
  });
}

export function orangePiCard(board: string, settings: string, overlays: string[] = [], files = {}) {
  return new Card({
    'rootfs/etc/armbian-release': `BOARD=${board}\nBOARD_NAME="Orange Pi"\n`,
    'rootfs/boot/armbianEnv.txt': settings,
    ...Object.fromEntries(overlays.map((name) => [`rootfs/boot/dtb/${name}.dtbo`, ''])),
    ...files,
  });
}

/** The lines of config.txt that one model's firmware acts on. */
export function seenBy(model: string, card: Card) {
  let section = '[all]';
  return card
    .read('bootfs/config.txt')
    .split('\n')
    .filter((line) => {
      if (line.startsWith('[')) section = line;
      return /^\w/.test(line) && ['[all]', `[${model}]`].includes(section);
    });
}
