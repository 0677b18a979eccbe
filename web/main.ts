/** Connects, and keeps connecting. */
import { Link } from '../src/client/link.ts';
import { Cockpit } from './cockpit.ts';
import { endSessionBeforeReload } from './reload.ts';

const cockpit = new Cockpit((message) => link.send(message));
const { signalling } = cockpit.signIn;
const link: Link = new Link(signalling, cockpit.input, cockpit);

addEventListener('pagehide', () => link.close());
// A browser may keep the page while another is shown, and bring it back.
addEventListener('pageshow', ({ persisted }) => persisted && link.open());
addEventListener('hashchange', () => location.reload());

await endSessionBeforeReload(signalling);
link.open();
