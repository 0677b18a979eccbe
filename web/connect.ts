/** Connects, and keeps connecting. */
import { Link } from '../src/client/link.ts';
import { Cockpit } from './cockpit.ts';
import { endSessionBeforeReload } from './reload.ts';
import type { MakeWayIn } from './way-in.ts';

export async function openCockpit(makeWayIn: MakeWayIn): Promise<void> {
  const cockpit = new Cockpit(makeWayIn, (message) => link.send(message));
  const { signalling } = cockpit.wayIn;
  const link: Link = new Link(signalling, cockpit.input, cockpit);

  addEventListener('pagehide', () => link.close());
  // A browser may keep the page while another is shown, and bring it back.
  addEventListener('pageshow', ({ persisted }) => persisted && link.open());

  const ended = endSessionBeforeReload(signalling);
  // Through a broker that would take two more round trips, or seconds where the vehicle is offline.
  if (!signalling.remote) await ended;
  link.open();
}
