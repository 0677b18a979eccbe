/** What is on a mounted card, or why flybridge cannot go there. */
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { controlField } from './control-file.ts';
import { Mounted } from './mounted.ts';

export interface CardSystem {
  root: Mounted;
  /** Where a Pi's firmware or Armbian's boot script has its settings. */
  boot: Mounted | undefined;
  architecture: string;
  hostName: string;
  has(debianPackage: string): boolean;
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

/** Raspberry Pi Imager leaves the chosen name on the boot partition, to be set at the first boot. */
function findHostName(root: Mounted, boot: Mounted | undefined): string {
  const names = [
    boot?.text('firstrun.sh')?.match(/\bset_hostname +['"]?([\w-]+)/)?.[1],
    boot?.text('user-data')?.match(/^hostname: *['"]?([\w-]+)/m)?.[1],
    boot?.text('custom.toml')?.match(/^hostname *= *['"]([\w-]+)/m)?.[1],
    root.text('etc/hostname')?.match(/^[\w-]+/m)?.[0],
  ];
  return names.find(Boolean) ?? 'localhost';
}

export function inspectCard(rootDir: string, bootDir: string | undefined): CardSystem {
  const root = new Mounted(rootDir);
  const refuse = (why: string): never => {
    throw new UsageError(printable(`${rootDir} ${why}`));
  };
  const [here, there] = [statSync('/'), statSync(root.top)];
  if (here.dev === there.dev && here.ino === there.ino)
    refuse('is this computer, not a card. To install here, use the .deb or "flybridge install".');
  if (holdsBootSettings(root.top)) refuse('is the boot partition. Name the larger one, often called rootfs.');

  const packages = installedPackages(root);
  const field = (name: string, key: string): string => controlField(packages.get(name) ?? '', key) ?? '';
  if (!packages.has('dpkg') || !root.has('etc'))
    refuse('is not the root file system of Raspberry Pi OS, Armbian or Debian: dpkg is not installed in it.');
  if (!packages.has('systemd'))
    refuse('has no systemd, which is what starts flybridge. Flash a standard image.');
  const architecture = field('dpkg', 'Architecture');
  if (!['arm64', 'amd64'].includes(architecture))
    refuse(`holds a system for ${architecture}. flybridge needs arm64 or amd64: flash the 64-bit image.`);
  if (field('libc6', 'Version').localeCompare(OLDEST_GLIBC, 'en', { numeric: true }) < 0)
    refuse('holds a system older than Debian 12 (Bookworm). Flash a current image.');

  const boot = findBoot(root, bootDir);
  return { root, boot, architecture, hostName: findHostName(root, boot), has: (name) => packages.has(name) };
}
