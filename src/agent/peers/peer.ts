import type { Config } from '../../config/load.ts';

/** One connection's part in control, whatever carries its messages. */
export interface PeerLink {
  readonly id: number;
  receive(text: string): void;
  leave(): void;
  /** How much later than usual its answers are, for a peer that answers. */
  lagMs?(nowMs: number): number;
}

export function mayStop({ server }: Config, mayPilot: boolean): boolean {
  return mayPilot || server.watchers_may_stop;
}
