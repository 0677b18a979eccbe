import type { Offline } from '../src/client/offline.ts';
import type { Signalling } from '../src/client/signalling.ts';
import type { Role } from '../src/protocol/messages.ts';

/** How this page reaches its vehicle, and keeps its link. */
export interface WayIn {
  readonly signalling: Signalling;
  onAccepted(role: Role): void;
  onOffline(why: Offline): void;
}

export type MakeWayIn = (isDriving: () => boolean) => WayIn;
