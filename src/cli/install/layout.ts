/** Where the service's files go. The .deb and `flybridge install` share it. */
import { PI5_OVERLAY } from '../../guard/outputs/pwm/boards.ts';

export const UNIT = 'flybridge.service';
export const HOTSPOT_UNIT = 'flybridge-hotspot.service';
export const FIRST_BOOT_UNIT = 'flybridge-first-boot.service';

/** From systemd/ to a path under /usr/lib (the .deb) or /etc (`flybridge install`). */
export const SERVICE_FILES = [
  { source: UNIT, path: `systemd/system/${UNIT}` },
  { source: HOTSPOT_UNIT, path: `systemd/system/${HOTSPOT_UNIT}` },
  { source: 'flybridge.sysusers', path: 'sysusers.d/flybridge.conf' },
  { source: '60-flybridge.rules', path: 'udev/rules.d/60-flybridge.rules' },
] as const;

export const RUNTIME_DIR = '/run/flybridge';
export const AVAHI_FILE = '/etc/avahi/services/flybridge.service';
export const ETC_CONFIG = '/etc/flybridge/flybridge.toml';
export const SHARE_DIR = '/usr/share/flybridge';
/** In systemd/ and under SHARE_DIR. */
export const HOTSPOT_SCRIPT = 'hotspot.sh';
export const POWER_SAVING_FILE = '/etc/NetworkManager/conf.d/flybridge-power-saving.conf';
/** On a Pi's boot partition, until the first boot has moved it to the root. */
export const INSTALL_FOLDER = 'flybridge-install';
/** The same under SHARE_DIR and on a Pi's boot partition. */
export const PI5_OVERLAY_FILE = `overlays/${PI5_OVERLAY}.dtbo`;

/** In a Debian version a tilde is what marks a pre-release. */
export function debVersion(version: string): string {
  return version.replace('-', '~');
}

export function debFileName(version: string, architecture: string): string {
  return `flybridge_${debVersion(version)}_${architecture}.deb`;
}
