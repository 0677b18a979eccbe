/** Connects, and keeps connecting. */
import { HttpSignalling } from '../src/client/http-signalling.ts';
import { Link } from '../src/client/link.ts';
import { Cockpit } from './cockpit.ts';
import { endSessionBeforeReload } from './reload.ts';

// A link may hold a proxy's login, which fetch refuses in an address.
const signalling = new HttpSignalling(location.origin + location.pathname + location.hash, {
  inBrowser: true,
});
const cockpit = new Cockpit((message) => link.send(message));
const link: Link = new Link(signalling, cockpit.input, cockpit);

addEventListener('pagehide', () => link.close());
// A browser may keep the page while another is shown, and bring it back.
addEventListener('pageshow', ({ persisted }) => persisted && link.open());
addEventListener('hashchange', () => location.reload());

await endSessionBeforeReload(signalling);
link.open();
