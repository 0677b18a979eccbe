/** Where the service's files go. The .deb and `flybridge install` share it. */
import { PI5_OVERLAY } from '../../guard/outputs/pwm/boards.ts';

export const UNIT = 'flybridge.service';

/** From systemd/ to a path under /usr/lib (the .deb) or /etc (`flybridge install`). */
export const SERVICE_FILES = [
  { source: UNIT, path: `systemd/system/${UNIT}` },
  { source: 'flybridge.sysusers', path: 'sysusers.d/flybridge.conf' },
  { source: '60-flybridge.rules', path: 'udev/rules.d/60-flybridge.rules' },
] as const;

export const RUNTIME_DIR = '/run/flybridge';
export const AVAHI_FILE = '/etc/avahi/services/flybridge.service';
export const ETC_CONFIG = '/etc/flybridge/flybridge.toml';
export const SHARE_DIR = '/usr/share/flybridge';
/** The same under SHARE_DIR and on a Pi's boot partition. */
export const PI5_OVERLAY_FILE = `overlays/${PI5_OVERLAY}.dtbo`;

/** In a Debian version a tilde is what marks a pre-release. */
export function debVersion(version: string): string {
  return version.replace('-', '~');
}

export function debFileName(version: string, architecture: string): string {
  return `flybridge_${debVersion(version)}_${architecture}.deb`;
}
