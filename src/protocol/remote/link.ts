/** A remote link. All that it needs is in the fragment, so it works with any copy of the saved page. */

export interface BrokerAddress {
  /** A ws:// or wss:// URL. */
  broker: string;
  user?: string | undefined;
  password?: string | undefined;
}

export interface RemoteLink extends BrokerAddress {
  /** Names the vehicle's topics. It is no secret, and outlasts a change of tokens. */
  vehicle: string;
  token: string;
}

/** Of a vehicle or a client. It is one level of a topic, so it may hold no wildcard. */
export const REMOTE_ID = /^[A-Za-z0-9]{8,32}$/;
/** The broker can try tokens against a sealed message as fast as it likes. */
export const MIN_REMOTE_TOKEN = 16;
const MAX_LINK_LENGTH = 2000;

/** The token comes last, where a cut or added character does the least harm. */
const FIELDS = ['broker', 'user', 'password', 'vehicle', 'token'] as const;

export function remoteFragment(link: RemoteLink): string {
  return FIELDS.flatMap((name) => (link[name] ? [`${name}=${encodeURIComponent(link[name])}`] : [])).join(
    '&',
  );
}

export function isRemoteLink(link: string): boolean {
  return /#(.*&)?broker=/.test(link);
}

/** Undefined if a part is missing or damaged. */
export function parseRemoteLink(link: string): RemoteLink | undefined {
  if (link.length > MAX_LINK_LENGTH) return undefined;
  // A plus is a plus: a token or a password has no spaces.
  const fields = new URLSearchParams(link.slice(link.indexOf('#') + 1).replaceAll('+', '%2B'));
  const [broker = '', user, password, vehicle = '', token] = FIELDS.map(
    (name) => fields.get(name) || undefined,
  );
  return /^wss?:\/\/[^\s/#][^\s#]*$/.test(broker) && REMOTE_ID.test(vehicle) && token
    ? { broker, user, password, vehicle, token }
    : undefined;
}
