/** What this board has of Wi-Fi and NetworkManager. It only reads files. */
import { existsSync, readdirSync } from 'node:fs';
import { readSystemFile, systemPath } from './board.ts';

const exists = (path: string): boolean => existsSync(systemPath(path));
const list = (folder: string): string[] => (exists(folder) ? readdirSync(systemPath(folder)).sort() : []);

export function hasWifi(): boolean {
  return list('/sys/class/net').some((name) => exists(`/sys/class/net/${name}/wireless`));
}

export function hasNetworkManager(): boolean {
  return exists('/usr/sbin/NetworkManager');
}

/** The cause and the cure, if this board cannot start a hotspot. */
export function hotspotObstacle(): string | undefined {
  if (!hasNetworkManager())
    return 'This image has no NetworkManager, so it cannot start a hotspot. "sudo apt install network-manager dnsmasq-base" adds it.';
  if (!exists('/usr/sbin/dnsmasq'))
    return 'A hotspot needs dnsmasq to give out addresses. Run "sudo apt install dnsmasq-base".';
  return hasWifi() ? undefined : 'This board has no Wi-Fi, so it cannot start a hotspot. Plug in an adapter.';
}

/** NetworkManager reads these in this order, and the last value counts. 2 is "disable". */
export function powerSavingIsOff(): boolean {
  const within = (folder: string): string[] =>
    list(folder)
      .filter((name) => name.endsWith('.conf'))
      .map((name) => `${folder}/${name}`);
  const settings = [
    ...within('/usr/lib/NetworkManager/conf.d'),
    '/etc/NetworkManager/NetworkManager.conf',
    ...within('/etc/NetworkManager/conf.d'),
  ].map((path) => readSystemFile(path) ?? '');
  return [...settings.join('\n').matchAll(/^\s*wifi\.powersave\s*=\s*(\d)/gm)].at(-1)?.[1] === '2';
}
