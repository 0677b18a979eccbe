/** Remembers the link that worked, forgets it, and takes a pasted one. */
import { HttpSignalling } from '../src/client/http-signalling.ts';
import { tokenIn } from '../src/client/link-token.ts';
import { BadLink, type Offline } from '../src/client/offline.ts';
import type { Role } from '../src/protocol/messages.ts';
import { store } from './storage.ts';
import { onForget, onPastedLink, showLinkForm } from './view/link-form.ts';
import type { WayIn } from './way-in.ts';

/** One proxy may serve several vehicles, each under its own path. */
const STORED = `flybridge.link.${location.pathname}`;

interface Remembered {
  token: string;
  role: Role;
}

function recall(): Remembered | undefined {
  try {
    const stored = JSON.parse(localStorage.getItem(STORED) ?? '') as Remembered;
    return typeof stored.token === 'string' ? stored : undefined;
  } catch {
    // Nothing is stored, or storage is switched off.
    return undefined;
  }
}

/** A home-screen app starts from the address that it was added at, so the token is kept there. */
function showInAddress(token: string | undefined): void {
  const address = new URL(document.URL);
  address.hash = token ? `token=${encodeURIComponent(token)}` : '';
  try {
    history.replaceState(null, '', address);
  } catch {
    // Browsers refuse this where the address holds a proxy's login.
    location.replace(`#${address.hash.slice(1)}`);
  }
}

function isHomeScreenApp(): boolean {
  return (navigator as { standalone?: boolean }).standalone ?? !matchMedia('(display-mode: browser)').matches;
}

export class SignIn implements WayIn {
  readonly signalling: HttpSignalling;

  constructor(isDriving: () => boolean) {
    const remembered = recall()?.token;
    if (remembered && !tokenIn(location.href)) showInAddress(remembered);
    // A link may hold a proxy's login, which fetch refuses in an address.
    this.signalling = new HttpSignalling(location.origin + location.pathname + location.hash, {
      inBrowser: true,
      // An app's own address cannot be changed when the tokens are.
      spareToken: isHomeScreenApp() ? remembered : undefined,
    });
    onPastedLink((text) => this.open(text));
    onForget(isDriving, () => this.forget());
  }

  onAccepted(role: Role): void {
    const { token } = this.signalling;
    showLinkForm(false);
    if (token !== tokenIn(location.href)) showInAddress(token);
    // Trying out the watch-only link must not sign the pilot out.
    if (role === 'pilot' || recall()?.role !== 'pilot') store(STORED, { token, role });
  }

  onOffline(why: Offline): void {
    if (!(why instanceof BadLink)) return;
    if (recall()?.token === tokenIn(location.href)) store(STORED, undefined);
    showLinkForm(true);
  }

  /** Takes a link, a message with one in it, or the token alone. It is always tried on this vehicle. */
  private open(text: string): string {
    const token = (/[#&]token=([^&\s]+)/.exec(text) ?? /^\s*(?!https?:)(\S+)\s*$/.exec(text))?.[1];
    if (!token) return 'That has no token. The whole link ends in #token=…';
    showInAddress(tokenIn(`${location.origin}#token=${token}`));
    location.reload();
    return '';
  }

  private forget(): void {
    store(STORED, undefined);
    showInAddress(undefined);
    location.reload();
  }
}
