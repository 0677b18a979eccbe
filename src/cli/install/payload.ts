/** The files that a card's root gets: at once, or from the boot partition at the first boot. */

import type { Config } from '../../config/load.ts';
import { remoteLinkTo } from '../../config/remote-link.ts';
import { selfSign } from '../../storage/certificate.ts';
import { SERVICE_STATE_DIR } from '../../storage/folder.ts';
import { HOTSPOT_FILE, type Hotspot, hotspotProfile } from '../../storage/hotspot.ts';
import { newRemoteId, REMOTE_ID_FILE } from '../../storage/remote-id.ts';
import { TOKEN_FILES } from '../../storage/token-files.ts';
import { newToken } from '../../storage/tokens.ts';
import { FIRST_BOOT_UNIT, POWER_SAVING_FILE } from './layout.ts';
import { shippedText } from './shipped.ts';
import { SECRET } from './steps.ts';
import { usesI2c } from './wiring-lines.ts';

export interface RootFile {
  /** On the board. */
  path: string;
  content: string | Buffer;
  mode?: typeof SECRET;
}

export interface Payload {
  files: RootFile[];
  pilotToken: string;
  remoteUrl: string | undefined;
}

export interface Contents {
  deb: Buffer;
  hostName: string;
  hotspot: Hotspot | undefined;
  stopPowerSaving: boolean;
}

const CACHE = '/var/cache/flybridge';

function secret(name: string, content: string): RootFile {
  return { path: `${SERVICE_STATE_DIR}/${name}`, content, mode: SECRET };
}

export async function makePayload(config: Config, contents: Contents): Promise<Payload> {
  // Always new ones: a card flashed from another card's image must not open to that card's link.
  const pilotToken = newToken();
  const files: RootFile[] = [
    { path: `${CACHE}/flybridge.deb`, content: contents.deb },
    { path: `${CACHE}/tidy.sh`, content: shippedText('first-boot/tidy.sh') },
    secret(TOKEN_FILES.pilot, pilotToken),
    secret(TOKEN_FILES.watch, newToken()),
    secret('tls.pem', await selfSign(contents.hostName)),
  ];
  const remoteId = newRemoteId();
  if (config.remote) files.push(secret(REMOTE_ID_FILE, remoteId));
  if (contents.hotspot) files.push(secret(HOTSPOT_FILE, hotspotProfile(contents.hotspot)));
  if (contents.stopPowerSaving)
    files.push({ path: POWER_SAVING_FILE, content: shippedText('power-saving.conf') });
  if (usesI2c(config)) files.push({ path: '/etc/modules-load.d/flybridge.conf', content: 'i2c-dev\n' });
  files.push({ path: `/etc/systemd/system/${FIRST_BOOT_UNIT}`, content: shippedText(FIRST_BOOT_UNIT) });
  const remoteUrl = config.remote && remoteLinkTo(config.remote, remoteId.trim(), pilotToken.trim());
  return { files, pilotToken: pilotToken.trim(), remoteUrl };
}
