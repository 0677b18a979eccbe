/** How the board can be reached: root's password, Wi-Fi power saving and the hotspot. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SERVICE_STATE_DIR } from '../../storage/folder.ts';
import { HOTSPOT_FILE, parseHotspot } from '../../storage/hotspot.ts';
import { isRoot } from '../../system/accounts.ts';
import { readSystemFile, systemPath } from '../../system/board.ts';
import {
  hasNetworkManager,
  hasWifi,
  hotspotObstacle,
  powerSavingIsOff,
} from '../../system/network-manager.ts';
import { POWER_SAVING_FILE } from '../install/layout.ts';
import { shippedPath } from '../install/shipped.ts';
import type { Finding } from './finding.ts';

function* rootPassword(): Generator<Finding> {
  if (!existsSync(systemPath('/root/.not_logged_in_yet'))) return;
  const text =
    "Nobody has logged in yet, so anyone on the network can be root with Armbian's published password. Log in as root over SSH, and choose a new password when it asks.";
  yield { level: 'warn', topic: 'password', text };
}

function powerSaving(): Finding {
  const topic = 'wi-fi';
  if (powerSavingIsOff()) return { level: 'ok', topic, text: 'Power saving is off.' };
  const text = `Power saving may be on, which delays frames and can trip the failsafe. Run "sudo cp ${shippedPath('power-saving.conf')} ${POWER_SAVING_FILE}", and reboot.`;
  return { level: 'warn', topic, text };
}

function hotspot(): Finding {
  const topic = 'hotspot';
  const profile = readSystemFile(join(SERVICE_STATE_DIR, HOTSPOT_FILE));
  const obstacle = hotspotObstacle();
  if (obstacle) return { level: profile === undefined ? 'ok' : 'warn', topic, text: obstacle };
  const name = parseHotspot(profile ?? '')?.name;
  if (name) return { level: 'ok', topic, text: `"${name}" starts after 45 s with no known network.` };
  const cure = '"sudo flybridge hotspot on" makes one.';
  if (profile !== undefined) return { level: 'warn', topic, text: `Its profile is damaged. ${cure}` };
  return {
    level: 'ok',
    topic,
    text: isRoot() ? `There is none. ${cure}` : 'Only root can see if there is one.',
  };
}

export function* lookAtAccess(): Generator<Finding> {
  yield* rootPassword();
  if (!hasWifi()) return;
  if (hasNetworkManager()) yield powerSaving();
  yield hotspot();
}
