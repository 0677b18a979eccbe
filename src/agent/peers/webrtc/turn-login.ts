/** Logins for STUN and TURN servers. One from a shared secret is coturn's `use-auth-secret`. */
import { createHmac, randomBytes } from 'node:crypto';
import type { Config } from '../../../config/load.ts';
import type { IceServer } from '../../../protocol/messages.ts';

/** It is checked only as a connection starts, so a drive outlasts it. The time is for a clock that is a little slow. */
const LIFETIME_S = 600;

export function iceServers({ webrtc }: Config, clockMs = Date.now()): IceServer[] {
  return webrtc.ice_servers.map(({ url, username, credential, secret }) => {
    if (secret === undefined) return { urls: url, username, credential };
    // A name for each connection, so that one cannot use up another's quota.
    const name = `${Math.round(clockMs / 1000) + LIFETIME_S}:${username ?? 'flybridge'}-${randomBytes(4).toString('hex')}`;
    return {
      urls: url,
      username: name,
      credential: createHmac('sha1', secret).update(name).digest('base64'),
    };
  });
}

export function usesClock({ webrtc }: Config): boolean {
  return webrtc.ice_servers.some(({ secret }) => secret !== undefined);
}
