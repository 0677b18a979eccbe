/** What the owner of a card should know of its image, and which wire goes where. */

import { driverShares } from '../../config/driver-shares.ts';
import type { Config } from '../../config/load.ts';
import { pinsOf } from '../../config/pins.ts';
import { printable } from '../../system/text.ts';
import { boardTable } from './armbian-boot.ts';
import type { CardSystem } from './card-system.ts';
import type { PiModel } from './pi-models.ts';

export function wiring(card: CardSystem, config: Config): string {
  return driverShares(config)
    .map((share) => wiringOf(card, share))
    .join(', ');
}

function wiringOf(card: CardSystem, { output, vehicle }: Config): string {
  if (output.driver === 'crsf' || output.driver === 'msp')
    return `the flight controller to ${printable(output.device ?? '')}`;
  const onChip = output.driver === 'pca9685' || output.device !== undefined;
  const numbering = onChip ? 'channel' : (boardTable(card)?.numbering ?? 'GPIO');
  return vehicle.channels
    .flatMap((channel) =>
      pinsOf(channel).map(
        ({ pin, key }) => `${channel.name}${key.replace(/^pin$|^motor/, '')} to ${numbering} ${pin}`,
      ),
    )
    .join(', ');
}

/** Without root, the folder that has the mark cannot be read, but neither can the card be written. */
export function* imageWarnings(card: CardSystem, host: string): Generator<string> {
  if (card.root?.has('root/.not_logged_in_yet')) {
    yield `Until someone logs in, anyone on the network can be root on this board, with Armbian's published password. Close that before you wire a motor: run "ssh root@${host}", give 1234, and choose a new password.`;
  }
  if (!host.endsWith('.local')) return;
  if (card.has('avahi-daemon') === false)
    yield `This image has no Avahi, so ${host} may not be found. Put the board's address in its place.`;
  if (card.hostName === undefined)
    yield `The card gives no host name made of letters, digits and hyphens, so the link has ${host}. If that is wrong, put the right name in its place.`;
}

/** A Pi 5 has no encoder in hardware, and Raspberry Pi OS Lite leaves out the one in software. */
export function* cameraNotes(
  card: CardSystem,
  { video }: Config,
  model: PiModel | undefined,
): Generator<string> {
  const mayBePi5 = card.boot?.has('config.txt') && (model ?? 'pi5') === 'pi5';
  if (!mayBePi5 || !['auto', 'rpicam'].includes(video.source)) return;
  // pi-gen names its last stage there, and Lite ends at the second.
  const isDesktop = /\bstage[3-9]\b/.test(card.boot?.text('issue.txt') ?? '');
  const hasEncoder = card.root ? card.has('rpicam-apps-encoder') || card.has('rpicam-apps') : isDesktop;
  if (!hasEncoder)
    yield 'On a Pi 5 this image has no H.264 encoder. For a camera, run "sudo apt install rpicam-apps" on the board.';
}
