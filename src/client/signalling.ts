import type { Setup } from '../protocol/messages.ts';
import type { SettingsReply, SettingsRequest } from '../protocol/settings.ts';

/** How a client reaches a vehicle before there is a WebRTC connection. A failure is an `Offline`. */
export interface Signalling {
  setup(): Promise<Setup>;
  /** Gives the answer, and what `end` needs. */
  offer(sdp: string): Promise<{ answer: string; id: string }>;
  /** A refusal is an answer, not a failure. */
  settings(request: SettingsRequest): Promise<SettingsReply>;
  /** Never fails. */
  end(id: string): Promise<void>;
}
