/** How a session's connection finds its way: addresses, ports, STUN and TURN. */
import { isIP } from 'node:net';
import type { IceServer, RtcConfig } from 'node-datachannel';
import { isLoopback, isWildcard } from '../../../config/address.ts';
import type { Config } from '../../../config/load.ts';
import type { AgentOptions } from '../../../pipe/messages.ts';
import { LIMITS } from '../../../protocol/limits.ts';
import type { Route } from './routes.ts';
import { iceServers, usesClock } from './turn-login.ts';

function bindAddress(
  config: Config,
  { host, bench }: AgentOptions,
  offer: string,
  route: Route,
): string | undefined {
  const { server, remote, webrtc } = config;
  // Where the page's port listens says nothing of the way to a remote pilot, unless all of it is on this machine.
  if (
    route.remote &&
    remote &&
    !(isLoopback(new URL(remote.broker).hostname) && isLoopback(host) && webrtc.ice_servers.length === 0)
  )
    return undefined;
  if (!isLoopback(host)) return isIP(host) && !isWildcard(host) ? host : undefined;
  // Behind a proxy the pilot is elsewhere, and Firefox never pairs with a loopback candidate.
  const local = bench && server.public_url === undefined && !/^o=mozilla/m.test(offer);
  return local ? '127.0.0.1' : undefined;
}

/** The servers that the agent itself can use: it speaks TURN over UDP only, and not from a shared port. */
export function ownServers(config: Config, clockMs?: number): IceServer[] {
  const { webrtc } = config;
  return iceServers(config, clockMs).flatMap(({ urls: url, username, credential }): IceServer[] => {
    const [scheme, hostname = '', port = '3478'] = (url.split('?')[0] ?? '').split(':');
    const server = { hostname, port: Number(port) };
    if (scheme === 'stun') return [server];
    if (scheme === 'turns' || url.endsWith('=tcp') || webrtc.udp_port !== undefined) return [];
    return [{ ...server, username, password: credential, relayType: 'TurnUdp' }];
  });
}

export function connectionConfig(
  config: Config,
  options: AgentOptions,
  offer: string,
  route: Route,
): RtcConfig {
  const port = config.webrtc.udp_port;
  const address = bindAddress(config, options, offer, route);
  return {
    iceServers: ownServers(config),
    // libdatachannel cuts a longer message to this size and delivers it. The spare byte shows that it was cut.
    maxMessageSize: LIMITS.messageBytes + 1,
    ...(address !== undefined && { bindAddress: address }),
    ...(port !== undefined && { enableIceUdpMux: true, portRangeBegin: port, portRangeEnd: port }),
  };
}

/** libdatachannel does not say why it could not gather, so this names the likely cause. */
export function noPortText({ webrtc: { udp_port } }: Config): string {
  return udp_port === undefined
    ? 'The board cannot open a UDP port for WebRTC. Its address may have changed, or it has too many files open.'
    : `The board cannot open UDP port ${udp_port} for WebRTC. Stop the program that has it, or change webrtc.udp_port.`;
}

/** If an answer should have had a relay's address and has none. */
export function noRelayText(config: Config, answer: string): string | undefined {
  if (/ typ relay/.test(answer) || !ownServers(config).some(({ relayType }) => relayType)) return undefined;
  const clock = usesClock(config)
    ? ` Its login is made by the board's clock, which says ${new Date().toISOString()}: is that right?`
    : '';
  return `The TURN server gave no relay.${clock} "flybridge doctor" looks into it.`;
}
