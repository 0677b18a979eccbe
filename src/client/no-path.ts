/** Why a vehicle that answers cannot be connected to, as far as this end can tell. */
import type { Setup } from '../protocol/messages.ts';

/** Half of the time for which a TURN login holds. */
const MAX_SKEW_S = 300;

/** Call it soon after the setup has come. */
export function clockWarning({ turn_clock_s: boardS }: Setup): string | undefined {
  if (boardS === undefined || Math.abs(boardS - Date.now() / 1000) <= MAX_SKEW_S) return undefined;
  const minute = (ms: number): string => new Date(ms).toISOString().slice(0, 16).replace('T', ' ');
  return (
    `The vehicle's clock says ${minute(boardS * 1000)} UTC, and this device's ${minute(Date.now())}. ` +
    'With a wrong clock it makes TURN logins that the relay may refuse. Let it reach a time server, or set its time.'
  );
}

export function whyNoPath(setup: Setup, offer: string, remote: boolean): string {
  // A browser that may not use UDP finds no address of its own for it.
  if (!/^a=candidate:\S+ \d+ udp /im.test(offer))
    return 'UDP is blocked on this device: its browser, an add-on or a VPN app forbids WebRTC to use it. Allow that, or use another browser.';
  const hasTurn = setup.ice_servers.some(({ urls }) => urls.startsWith('turn'));
  if (!hasTurn && !remote)
    return 'The vehicle answers, but UDP is blocked on the way. Check firewalls, or set up a TURN server.';
  const cure = !hasTurn
    ? 'Between two NATs it needs a TURN server: add one to webrtc.ice_servers.'
    : / typ relay/.test(offer)
      ? "Check that the vehicle's network lets UDP out, and that the TURN server's relay ports are open."
      : 'The TURN server does not answer, or refuses its login. Check its address, port and secret.';
  return `The vehicle answers, but there is no path for control and video. ${clockWarning(setup) ?? cure}`;
}
