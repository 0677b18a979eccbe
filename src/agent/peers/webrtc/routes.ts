/** Which addresses an answer offers, and which of them first. */
import { isIP } from 'node:net';
import { isLoopback } from '../../../config/address.ts';
import { addForwardedCandidate, preferAddress } from './sdp.ts';

/** How an offer reached us. */
export interface Route {
  /** Our own address on its connection. */
  local?: string | undefined;
  /** The name or address in the pilot's link. */
  host?: string | undefined;
  /** Through a broker. */
  remote?: boolean;
}

interface Own {
  /** The router's address, and the UDP port that it forwards. */
  outside: string | undefined;
  port: number | undefined;
  /** The one address that the session listens at, if it does not listen at all of them. */
  boundTo: string | undefined;
  /** Whether the offer named addresses, which we will send checks to. */
  checksOffer: boolean;
}

export function withRoutes(
  answer: string,
  { local = '', host = '' }: Route,
  { outside, port, boundTo, checksOffer }: Own,
): string {
  const forwarded =
    outside !== undefined && port !== undefined ? addForwardedCandidate(answer, outside, port) : answer;
  const own = local.replace(/^::ffff:(?=\d+\.)/, '');
  // A link to an address that is not ours has come through a router, which may forward the UDP port too.
  if (isIP(host) && host !== own && !isLoopback(host) && port !== undefined)
    return preferAddress(forwarded, host, checksOffer, port);
  // A link-local address means nothing without its interface, and a proxy's says nothing about the pilot.
  const usable = isIP(own) && !own.includes('%') && !isLoopback(own) && (boundTo ?? own) === own;
  return usable ? preferAddress(forwarded, own, checksOffer) : forwarded;
}
