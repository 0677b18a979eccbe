/** Connects, and keeps connecting. */
import { HttpSignalling } from '../src/client/http-signalling.ts';
import { Offline } from '../src/client/offline.ts';
import { Session } from '../src/client/session.ts';
import { Cockpit } from './cockpit.ts';
import { endSessionBeforeReload } from './reload.ts';

const RETRY_MS = 500;

// A link may hold a proxy's login, which fetch refuses in an address.
const signalling = new HttpSignalling(location.origin + location.pathname + location.hash);
let session: Session | undefined;
const cockpit = new Cockpit((message) => session?.send(message));

addEventListener('pagehide', () => session?.close());
addEventListener('hashchange', () => location.reload());

async function connect(): Promise<Offline> {
  if (!window.RTCPeerConnection)
    return new Offline('This browser has WebRTC switched off. Switch it on, or use another.', true);
  const setup = await signalling.setup();
  const iceServers = setup.ice_servers as RTCIceServer[];
  const connection = new RTCPeerConnection({ iceServers, bundlePolicy: 'max-bundle' });
  cockpit.onConnection(connection, setup);
  session = new Session(connection, signalling, setup, cockpit.input, cockpit);
  return session.run();
}

await endSessionBeforeReload(signalling);
for (;;) {
  const why = await connect().catch((error: unknown) =>
    error instanceof Offline ? error : new Offline(String(error)),
  );
  cockpit.onOffline(why.final ? why.message : `${why.message} Trying again…`);
  if (why.final) break;
  await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}
