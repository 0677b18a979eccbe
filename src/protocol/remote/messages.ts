/** What a client and a vehicle say through a broker. docs/protocol.md has the scheme. */
import type { Phase, Role } from '../messages.ts';
import type { SettingsRequest } from '../settings.ts';

/** How long a challenge holds, and so how long a broker can keep an order back and still have it carried out. */
export const CHALLENGE_MS = 8000;

/** The one reply that is not sealed: the vehicle could not open the request. The broker can forge it. */
export const DENIED = 'denied';

export type Way = 'ask' | 'reply';

export function topicOf(vehicle: string, way: Way, client: string): string {
  return `flybridge/${vehicle}/${way}/${client}`;
}

/** These change nothing, so they need no challenge. */
export type Question = { kind: 'summary' } | { kind: 'setup' };

export type Order =
  | { kind: 'offer'; sdp: string }
  | { kind: 'end'; session: string }
  | { kind: 'settings'; request: SettingsRequest };

/** `seq` rises with each request of one client. */
export type RemoteRequest = { seq: number } & (Question | (Order & { challenge: string }));

/** The statuses and refusals are those of HTTP. */
export interface Answer {
  status: number;
  body: unknown;
}

export interface RemoteReply extends Answer {
  seq: number;
  challenge: string;
}

/** A vehicle's line in a list. */
export interface Summary {
  name: string;
  role: Role;
  /** Its preset or kit. */
  kind: string;
  state: Phase;
  /** It is disarmed, but may still be flying. */
  airborne: boolean;
  battery?: { volts: number; percent?: number | undefined } | undefined;
}
