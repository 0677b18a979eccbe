import type { Mounted } from './mounted.ts';

const IN_TOML = /^[ \t]*(?:system\.)?hostname[ \t]*=(.*)/m;

/**
 * Raspberry Pi Imager leaves the chosen name on the boot partition, to be set at the first boot.
 * Gives `otherwise` if nothing sets one, and nothing for one that the board would have to change.
 */
export function findHostName(
  root: Mounted | undefined,
  boot: Mounted | undefined,
  otherwise: string | undefined,
): string | undefined {
  const setting = [
    boot?.text('firstrun.sh')?.match(/\bset_hostname (.*)/),
    boot?.text('rpi-preseed.toml')?.match(IN_TOML),
    boot?.text('user-data')?.match(/^hostname\s*:(.*)/m),
    boot?.text('custom.toml')?.match(IN_TOML),
    root?.text('etc/hostname')?.match(/^([^#\n].*)/m),
  ].find(Boolean);
  if (!setting) return otherwise;
  return /^\s*(['"]?)([\w-]{1,63})(\.[\w.-]+)?\1\s*(#.*)?$/.exec(setting[1] ?? '')?.[2];
}
