/** The page as one file, for a static host or a disk. With a link it is the cockpit, and without one the list of vehicles. */
import { readRemoteLink } from '../../src/client/remote/remote-signalling.ts';
import type { RemoteLink } from '../../src/protocol/remote/link.ts';
import { openCockpit } from '../connect.ts';
import { showList } from './list.ts';
import { RemoteWayIn } from './remote-way-in.ts';

function start(): void {
  let link: RemoteLink;
  try {
    if (!crypto.subtle) throw new Error('This page works only from a file, or over HTTPS.');
    if (location.hash.length < 2) throw new Error('');
    link = readRemoteLink(location.hash);
  } catch (error) {
    showList((error as Error).message);
    return;
  }
  void openCockpit((isDriving) => new RemoteWayIn(link, isDriving));
}

addEventListener('hashchange', () => location.reload());
// Another site could lay a lure over Arm, and a policy inside the file cannot forbid frames.
if (window.top === window) start();
else document.body.replaceChildren('This page cannot be used inside another.');
