/** One connection's part in control, whatever carries its messages. */
export interface PeerLink {
  readonly id: number;
  receive(text: string): void;
  leave(): void;
}
