/** Asks each TURN server for a relay, as a session would. */
import { type IceServer, PeerConnection } from 'node-datachannel';
import { ownServers } from '../../agent/peers/webrtc/ice.ts';
import { usesClock } from '../../agent/peers/webrtc/turn-login.ts';
import type { Config } from '../../config/load.ts';
import type { Finding } from './finding.ts';

const GATHER_MS = 4000;
/** A login made this far ahead works however slow the clock is. coturn reads the time as 32 bits, which end in 2038. */
const FAR_AHEAD_MS = Date.UTC(2038, 0, 1);

/** The kinds of address that the server helped to find. */
function gather(server: IceServer): Promise<Set<string>> {
  const connection = new PeerConnection('doctor', { iceServers: [server] });
  const kinds = new Set<string>();
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      channel.close();
      connection.close();
      resolve(kinds);
    };
    const timer = setTimeout(finish, GATHER_MS);
    connection.onLocalCandidate((candidate) => kinds.add(/ typ (\w+)/.exec(candidate)?.[1] ?? ''));
    connection.onGatheringStateChange((state) => state === 'complete' && finish());
    const channel = connection.createDataChannel('doctor');
  });
}

async function lookAt(config: Config, server: IceServer, i: number): Promise<Finding> {
  const name = `${server.hostname}:${server.port}`;
  const relays = async (tried: IceServer | undefined): Promise<boolean> =>
    !!tried && (await gather(tried)).has('relay');
  if (await relays(server)) return { level: 'ok', topic: 'turn', text: `${name} gives a relay.` };
  const text =
    usesClock(config) && (await relays(ownServers(config, FAR_AHEAD_MS)[i]))
      ? `${name} refuses the login because this board's clock is slow: it says ${new Date().toISOString()}. Let it reach a time server ("timedatectl" shows whether it has), or set its time.`
      : `${name} gives no relay. Check its address, that UDP gets there, and its secret or login.`;
  return { level: 'fail', topic: 'turn', text };
}

export function lookAtTurn(config: Config): Promise<Finding[]> {
  return Promise.all(
    ownServers(config).flatMap((server, i) => (server.relayType ? [lookAt(config, server, i)] : [])),
  );
}
