import type { Group } from './socket.ts';

/** Group 1 is the kernel's own. Group 2 carries udev's copies. */
export const UEVENTS: Group = { protocol: 15, group: 1 };

export interface Uevent {
  action: string;
  path: string;
  properties: Record<string, string>;
}

/** `ACTION@PATH`, then `KEY=VALUE` lines, each ended by NUL. Anything else is no uevent. */
export function decodeUevent(datagram: Buffer): Uevent | undefined {
  const [first = '', ...lines] = datagram.toString().split('\0');
  const [, action, path] = /^([a-z]+)@(\/.*)$/s.exec(first) ?? [];
  if (action === undefined || path === undefined) return undefined;
  const pairs = lines.filter(Boolean).map((line) => {
    const [key, ...value] = line.split('=');
    return [key, value.join('=')];
  });
  return { action, path, properties: Object.fromEntries(pairs) };
}
