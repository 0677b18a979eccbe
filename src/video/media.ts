import type { PeerConnection } from 'node-datachannel';
import type { AgentContext, Part } from '../agent/context.ts';
import type { Setup } from '../protocol/messages.ts';

export interface MediaSession {
  connection: PeerConnection;
  offer: string;
  /** Whether this session's peer is the pilot right now. */
  isPilot(): boolean;
}

export interface Media extends Part {
  offers(): Setup['media'];
  /** Adds a session's tracks, before its offer is applied. Returns what undoes that. */
  attach(session: MediaSession): () => void;
}

export function startMedia(_context: AgentContext): Media {
  return { offers: () => ({ camera: false, player: false }), attach: () => () => {}, stop: () => {} };
}
