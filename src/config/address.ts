/** Where the server listens, and the link that leads there. */
import { readFileSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import type { Config } from './load.ts';

/** Of both families. */
export const EVERY_ADDRESS = '::';

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || /^127(\.\d+){3}$/.test(host);
}

export function isWildcard(host: string): boolean {
  return host === EVERY_ADDRESS || host === '0.0.0.0';
}

/** For `listen`. Given no host, Node takes both families, or IPv4 alone where the kernel has no IPv6. */
export function listenHost(host: string): string | undefined {
  return host === EVERY_ADDRESS ? undefined : host;
}

export function usesTls({ tls }: Config['server'], host: string): boolean {
  return tls === 'on' || (tls === 'auto' && !isLoopback(host));
}

function defaultRouteInterface(): string | undefined {
  const routes = readFileSync('/proc/net/route', 'utf8').split('\n');
  return routes.map((route) => route.split('\t')).find((fields) => fields[1] === '00000000')?.[0];
}

/** The address that a phone on the same network most likely reaches. */
function reachableHost(): string {
  const main = defaultRouteInterface();
  const rank = (name: string, address: string): number => {
    if (/^(docker|br-|virbr)/.test(name) || address.startsWith('169.254.')) return 4;
    // A mobile modem has the default route, but nobody can reach its address.
    if (/^(wwan|ppp)/.test(name)) return 3;
    return name === main ? 0 : /^(wl|en|eth)/.test(name) ? 1 : 2;
  };
  const [best] = Object.entries(networkInterfaces())
    .flatMap(([name, addresses = []]) =>
      addresses
        .filter(({ family, internal }) => family === 'IPv4' && !internal)
        .map(({ address }) => ({ address, rank: rank(name, address) })),
    )
    .sort((a, b) => a.rank - b.rank);
  return best?.address ?? `${hostname()}.local`;
}

/** The token goes in the fragment, which browsers never send to a server or a proxy's log. */
export function linkTo(server: Config['server'], at: { host: string; port: number }, token: string): string {
  const host = isWildcard(at.host) ? reachableHost() : at.host;
  const own = `${usesTls(server, at.host) ? 'https' : 'http'}://${host.includes(':') ? `[${host}]` : host}:${at.port}`;
  return `${(server.public_url ?? own).replace(/\/$/, '')}/#token=${encodeURIComponent(token)}`;
}
