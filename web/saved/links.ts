/** The links that this browser has been given. None is dropped but by its owner: only a vehicle can judge one. */
import { readRemoteLink } from '../../src/client/remote/remote-signalling.ts';
import {
  isRemoteLink,
  parseRemoteLink,
  type RemoteLink,
  remoteFragment,
} from '../../src/protocol/remote/link.ts';
import { storageKey } from '../position/store.ts';
import { store } from '../storage.ts';

const STORED = 'flybridge.vehicles';
export const MAX_LINKS = 100;

interface Stored {
  /** The link's fragment. */
  link: string;
  /** What the vehicle last called itself. */
  name?: string | undefined;
}

function load(): Stored[] {
  try {
    return (JSON.parse(localStorage.getItem(STORED) ?? '') as Stored[]).filter(
      (each) => typeof each?.link === 'string',
    );
  } catch {
    // Nothing is stored, or storage is switched off.
    return [];
  }
}

export function knownLinks(): { link: RemoteLink; name: string | undefined }[] {
  return load().flatMap((each) => {
    const link = parseRemoteLink(each.link);
    return link ? [{ link, name: each.name && String(each.name) }] : [];
  });
}

/** False if the list is full. */
export function remember(link: RemoteLink): boolean {
  const links = load();
  const text = remoteFragment(link);
  if (links.some((each) => each.link === text)) return true;
  if (links.length >= MAX_LINKS) return false;
  store(STORED, [...links, { link: text }]);
  return true;
}

export function rename(link: RemoteLink, name: string): void {
  store(
    STORED,
    load().map((each) => (each.link === remoteFragment(link) ? { ...each, name } : each)),
  );
}

export function forget(link: RemoteLink): void {
  store(
    STORED,
    load().filter((each) => each.link !== remoteFragment(link)),
  );
  // Whoever forgets a vehicle's last link on a borrowed phone leaves no place on it either.
  if (!knownLinks().some((known) => known.link.vehicle === link.vehicle))
    store(storageKey({ hash: `#vehicle=${link.vehicle}`, pathname: '' }), undefined);
}

/** Takes a link, or a message with one in it. Gives what is wrong with it, or ''. */
export function openPasted(text: string): string {
  const fragment = /#\S+/.exec(text)?.[0] ?? '';
  if (!isRemoteLink(fragment)) return 'That is no remote link. "flybridge link --remote" prints one.';
  try {
    location.hash = remoteFragment(readRemoteLink(fragment));
    return '';
  } catch (error) {
    return (error as Error).message;
  }
}
