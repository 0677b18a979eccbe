/** What is on a mounted card, or why flybridge cannot go there. */
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { controlField } from './control-file.ts';
import { findHostName } from './host-name.ts';
import { INSTALL_FOLDER, UNIT } from './layout.ts';
import { Mounted } from './mounted.ts';

export interface CardSystem {
  /** Not there when only the boot partition was given, which is all that Windows and macOS can see. */
  root: Mounted | undefined;
  /** Where a Pi's firmware or Armbian's boot script has its settings. */
  boot: Mounted | undefined;
  architecture: string;
  /** Unless it is in a root that cannot be seen, or is not a valid one. */
  hostName: string | undefined;
  /** False if flybridge may have run from this card. */
  isNew: boolean;
  /** Raspberry Pi OS 12 does. For when `has` cannot tell. */
  comesWithPigpio: boolean;
  /** undefined without the root. */
  has(debianPackage: string): boolean | undefined;
}

const BOOT_SETTINGS = ['config.txt', 'armbianEnv.txt', 'orangepiEnv.txt'];
const OLDEST_GLIBC = '2.36';

function installedPackages(root: Mounted): Map<string, string> {
  const paragraphs = root.text('var/lib/dpkg/status')?.split('\n\n') ?? [];
  return new Map(
    paragraphs
      .filter((paragraph) => controlField(paragraph, 'Status')?.endsWith(' installed'))
      .map((paragraph) => [controlField(paragraph, 'Package') ?? '', paragraph]),
  );
}

function holdsBootSettings(folder: string): boolean {
  try {
    return BOOT_SETTINGS.some((name) => statSync(join(folder, name), { throwIfNoEntry: false }));
  } catch {
    return false;
  }
}

function findBoot(root: Mounted, given: string | undefined): Mounted | undefined {
  if (given !== undefined) {
    const boot = new Mounted(given);
    if (holdsBootSettings(boot.top)) return boot;
    throw new UsageError(`${given} is not a boot partition: it has no ${BOOT_SETTINGS.join(' or ')}.`);
  }
  // A Pi's /boot holds a config.txt too, which only says that the real one has moved.
  const onFirmware = /^[^#\s]+\s+\/boot\/firmware\s/m.test(root.text('etc/fstab') ?? '');
  const places = [root.path('boot/firmware')];
  // A desktop mounts Raspberry Pi OS as rootfs and bootfs, side by side.
  const beside = join(dirname(root.top), basename(root.top).replace(/^rootfs/, 'bootfs'));
  if (!onFirmware) places.push(root.path('boot'));
  else if (beside !== root.top) places.push(beside);
  const found = places.find(holdsBootSettings);
  if (found) return new Mounted(found);
  if (!onFirmware) return undefined;
  throw new UsageError("The card's boot partition was not found. Mount it too, and name it with --boot.");
}

function refuse(folder: string, why: string): never {
  throw new UsageError(printable(`${folder} ${why}`));
}

function isOwn(folder: string, { top }: Mounted): boolean {
  const [here, there] = [statSync(folder, { throwIfNoEntry: false }), statSync(top)];
  return process.platform !== 'win32' && here?.dev === there.dev && here.ino === there.ino;
}

/** The root says all this for certain. Here it is read from the kernels and settings that each release has. */
function inspectBoot(folder: string, boot: Mounted): CardSystem {
  if (!boot.has('config.txt'))
    refuse(folder, "is the boot partition of an Orange Pi's card. Name its root, which is the larger one.");
  const commandLine = boot.text('cmdline.txt');
  if (commandLine === undefined || !/\broot=/.test(commandLine))
    refuse(
      folder,
      'has no cmdline.txt that names a root, so it cannot boot Raspberry Pi OS. Flash the card again.',
    );
  if (['kernel.img', 'kernel7.img', 'kernel7l.img'].some((name) => boot.has(name)))
    refuse(folder, 'holds a 32-bit system. flybridge needs arm64: flash the 64-bit image.');
  if (
    boot.has('kernel8.img') &&
    !boot.has('kernel_2712.img') &&
    !boot.text('config.txt')?.includes('initramfs')
  )
    refuse(folder, 'holds a system older than Debian 12 (Bookworm). Flash a current image.');
  // Each release takes its own word out at the first boot.
  const freshBookworm = /\binit=\S*\/firstboot\b/.test(commandLine);
  const fresh = freshBookworm || /(^|\s)resize(\s|$)/.test(commandLine);
  const used = ['flybridge.toml', 'issue.txt'].some((name) => boot.has(name));
  const isNew = fresh || !used || boot.has(`${INSTALL_FOLDER}/new-card`);
  return {
    root: undefined,
    boot,
    architecture: 'arm64',
    hostName: findHostName(undefined, boot, isNew ? 'raspberrypi' : undefined),
    isNew,
    comesWithPigpio: freshBookworm,
    has: () => undefined,
  };
}

function inspectRoot(folder: string, root: Mounted, bootDir: string | undefined): CardSystem {
  const packages = installedPackages(root);
  const field = (name: string, key: string): string => controlField(packages.get(name) ?? '', key) ?? '';
  if (!packages.has('dpkg') || !root.has('etc')) {
    refuse(
      folder,
      "is not the root file system of Raspberry Pi OS, Armbian or Debian, nor a Pi's boot partition: it has neither dpkg nor config.txt.",
    );
  }
  if (!packages.has('systemd'))
    refuse(folder, 'has no systemd, which is what starts flybridge. Flash a standard image.');
  const architecture = field('dpkg', 'Architecture');
  if (!['arm64', 'amd64'].includes(architecture))
    refuse(
      folder,
      `holds a system for ${architecture}. flybridge needs arm64 or amd64: flash the 64-bit image.`,
    );
  if (field('libc6', 'Version').localeCompare(OLDEST_GLIBC, 'en', { numeric: true }) < 0)
    refuse(folder, 'holds a system older than Debian 12 (Bookworm). Flash a current image.');

  const boot = findBoot(root, bootDir);
  return {
    root,
    boot,
    architecture,
    hostName: findHostName(root, boot, 'localhost'),
    isNew: !packages.has('flybridge') && !root.has(`etc/systemd/system/${UNIT}`),
    comesWithPigpio: false,
    has: (name) => packages.has(name),
  };
}

/** `folder` is a card's root, or a Pi's boot partition. */
export function inspectCard(folder: string, bootDir: string | undefined): CardSystem {
  const mounted = new Mounted(folder);
  if (['/', '/boot', '/boot/firmware'].some((own) => isOwn(own, mounted)))
    refuse(folder, 'is this computer, not a card. To install here, use the .deb or "flybridge install".');
  if (!holdsBootSettings(mounted.top)) return inspectRoot(folder, mounted, bootDir);
  if (bootDir !== undefined) refuse(folder, 'is the boot partition. --boot goes only with the root.');
  return inspectBoot(folder, mounted);
}
