import type { Setup } from '../protocol/messages.ts';
import type { SettingsReply, SettingsRequest } from '../protocol/settings.ts';

/** The statuses with which a vehicle refuses a request about its settings. */
export const SETTINGS_REFUSALS = [400, 403, 409, 413, 429, 500];

/** How a client reaches a vehicle before there is a WebRTC connection. A failure is an `Offline`. */
export interface Signalling {
  /** Whether it goes through a broker. */
  readonly remote?: boolean;
  setup(): Promise<Setup>;
  /** Gives the answer, and what `end` needs. */
  offer(sdp: string): Promise<{ answer: string; id: string }>;
  /** A refusal is an answer, not a failure. */
  settings(request: SettingsRequest): Promise<SettingsReply>;
  /** Never fails. */
  end(id: string): Promise<void>;
  /** Whether this client has a vehicle armed, and hears it. */
  setDriving?(driving: boolean): void;
  /** Lets go of whatever would keep a process alive. It is of no use after that. */
  close(): void;
}
