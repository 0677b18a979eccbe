/** `flybridge hotspot`. It changes only the profile: the service does the switching, and waits while armed. */
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { loadWaysIn } from '../../config/load.ts';
import { SERVICE_STATE_DIR } from '../../storage/folder.ts';
import { HOTSPOT_FILE, hotspotProfile, newHotspot, parseHotspot } from '../../storage/hotspot.ts';
import { readSecret } from '../../storage/secret.ts';
import { ensureTokens, requireTokens } from '../../storage/tokens.ts';
import { isRoot } from '../../system/accounts.ts';
import { Failure } from '../../system/errors.ts';
import { hotspotObstacle } from '../../system/network-manager.ts';
import { HOTSPOT_SCRIPT, HOTSPOT_UNIT, SHARE_DIR } from './layout.ts';
import { hotspotText } from './links.ts';
import { carryOut, command, remove, SECRET, write } from './steps.ts';

const PROFILE = join(SERVICE_STATE_DIR, HOTSPOT_FILE);

export async function hotspot(
  wanted: 'on' | 'off' | undefined,
  configFile: string | undefined,
): Promise<void> {
  if (!isRoot())
    throw new Failure("Only root can read or change the hotspot's password. Run this with sudo.");
  if (wanted === 'off') {
    await carryOut(existsSync(PROFILE) ? [remove(PROFILE)] : [], false);
    process.stdout.write('The hotspot is off. If it is running, it ends once the vehicle is disarmed.\n');
    return;
  }

  const { server } = loadWaysIn(configFile, (text) => process.stderr.write(`warning: ${text}\n`));
  const stored = parseHotspot((await readSecret(PROFILE)) ?? '');
  if (!stored && !wanted)
    throw new Failure('This board has no hotspot. "sudo flybridge hotspot on" gives it one.');
  const obstacle = existsSync(join(SHARE_DIR, HOTSPOT_SCRIPT))
    ? hotspotObstacle()
    : 'The hotspot is part of the service. Install the .deb, or run "sudo flybridge install".';
  if (obstacle) throw new Failure(obstacle);
  requireTokens(SERVICE_STATE_DIR);

  const own = stored ?? newHotspot(hostname());
  const save = stored ? [] : [write(PROFILE, hotspotProfile(own), SECRET)];
  if (wanted) await carryOut([...save, command('systemctl', 'start', HOTSPOT_UNIT)], false);
  const { pilot } = await ensureTokens(SERVICE_STATE_DIR, { pilot: process.env.FLYBRIDGE_TOKEN });
  process.stdout.write(hotspotText(own, server, pilot, process.stdout.isTTY));
}
