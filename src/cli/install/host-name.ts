import type { Mounted } from './mounted.ts';

/** Raspberry Pi Imager leaves the chosen name on the boot partition, to be set at the first boot. */
export function findHostName(root: Mounted | undefined, boot: Mounted | undefined): string | undefined {
  const inToml = /^[ \t]*(?:system\.)?hostname[ \t]*=[ \t]*['"]([\w-]+)/m;
  return [
    boot?.text('firstrun.sh')?.match(/\bset_hostname +['"]?([\w-]+)/)?.[1],
    boot?.text('rpi-preseed.toml')?.match(inToml)?.[1],
    boot?.text('user-data')?.match(/^hostname:[ \t]*['"]?([\w-]+)/m)?.[1],
    boot?.text('custom.toml')?.match(inToml)?.[1],
    root?.text('etc/hostname')?.match(/^[\w-]+/m)?.[0],
  ].find(Boolean);
}
