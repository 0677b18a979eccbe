/** Connects, and keeps connecting. */
import { fetchSetup, Offline } from '../src/client/http-signalling.ts';
import { Cockpit } from './cockpit.ts';
import { endSessionBeforeReload, Session } from '../src/client/session.ts';

const RETRY_MS = 500;

let session: Session | undefined;
const cockpit = new Cockpit((message) => session?.send(message));

addEventListener('pagehide', () => session?.close());
addEventListener('hashchange', () => location.reload());

async function connect(): Promise<Offline> {
  if (!window.RTCPeerConnection)
    return new Offline('This browser has WebRTC switched off. Switch it on, or use another.', true);
  session = new Session(await fetchSetup(), cockpit.hands, cockpit);
  return session.run();
}

await endSessionBeforeReload();
for (;;) {
  const why = await connect().catch((error: unknown) =>
    error instanceof Offline ? error : new Offline(String(error)),
  );
  cockpit.onOffline(why.final ? why.message : `${why.message} Trying again…`);
  if (why.final) break;
  await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}
