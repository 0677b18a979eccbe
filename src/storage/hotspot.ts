/** The board's own Wi-Fi, stored as a NetworkManager profile. The board has a hotspot while this file exists. */
import { randomInt, randomUUID } from 'node:crypto';

export const HOTSPOT_FILE = 'hotspot.nmconnection';
export const HOTSPOT_ADDRESS = '10.42.0.1';

export interface Hotspot {
  name: string;
  password: string;
}

/** None that looks like another, because a laptop cannot scan a code. */
const LETTERS = 'abcdefghjkmnpqrstuvwxyz23456789';

function randomWord(length: number): string {
  return Array.from({ length }, () => LETTERS[randomInt(LETTERS.length)]).join('');
}

/** A name has 32 bytes at most. Its ending tells apart two boards that are both "raspberrypi". */
export function newHotspot(hostName: string): Hotspot {
  const host = hostName.replace(/[^\w-].*/s, '').slice(0, 17);
  return { name: `flybridge-${host}-${randomWord(4)}`, password: randomWord(16) };
}

/**
 * NetworkManager must never start it by itself: it would not wait for a known network, or for a disarm.
 * Channel 6 is allowed in every country, and `pmf` is off because not every Wi-Fi chip can host with it.
 */
export function hotspotProfile({ name, password }: Hotspot): string {
  return `[connection]
id=flybridge-hotspot
uuid=${randomUUID()}
type=wifi
autoconnect=false

[wifi]
mode=ap
ssid=${name}
band=bg
channel=6
powersave=2

[wifi-security]
key-mgmt=wpa-psk
proto=rsn;
pairwise=ccmp;
group=ccmp;
pmf=1
psk=${password}

[ipv4]
method=shared
address1=${HOTSPOT_ADDRESS}/24

[ipv6]
method=ignore
`;
}

export function parseHotspot(profile: string): Hotspot | undefined {
  const name = /^ssid=(.{1,32})$/m.exec(profile)?.[1];
  const password = /^psk=(.{8,63})$/m.exec(profile)?.[1];
  return name && password ? { name, password } : undefined;
}

/** What a phone's camera takes for a network to join. */
export function joinCode({ name, password }: Hotspot): string {
  const escaped = (text: string): string => text.replace(/[\\;,":]/g, '\\$&');
  return `WIFI:T:WPA;S:${escaped(name)};P:${escaped(password)};;`;
}
