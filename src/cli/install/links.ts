/** The links to a board that is not this computer, or not on the network that they are for. */
import { EVERY_ADDRESS, isWildcard, linkTo, usesTls } from '../../config/address.ts';
import type { Config } from '../../config/load.ts';
import { linkText, qrCode } from '../../guard/console/link.ts';
import { HOTSPOT_ADDRESS, type Hotspot, joinCode } from '../../storage/hotspot.ts';
import { printable } from '../../system/text.ts';

export function linkAt(server: Config['server'], host: string, token: string): string {
  // Whether it is HTTPS depends on where the board listens, not on the name that leads there.
  const tls = usesTls(server, server.host ?? EVERY_ADDRESS) ? 'on' : 'off';
  return linkTo({ ...server, tls }, { host, port: server.port }, token);
}

export function hotspotText(
  hotspot: Hotspot,
  server: Config['server'],
  token: string,
  terminal: boolean,
): string {
  const host = server.host ?? EVERY_ADDRESS;
  const link = linkAt({ ...server, public_url: undefined }, HOTSPOT_ADDRESS, token);
  return [
    'After 45 s with no known network, the board starts its own hotspot:\n',
    terminal ? qrCode(joinCode(hotspot)) : '',
    `${printable(`Join the Wi-Fi "${hotspot.name}" with the password ${hotspot.password}`)}\n\n`,
    isWildcard(host) || host === HOTSPOT_ADDRESS
      ? linkText(link, terminal, 'On the hotspot, open')
      : `The page cannot be opened there while server.host is ${host}. Take that key out of the config.\n`,
  ].join('');
}
