/** The part of WebRTC that a session uses. A browser's own classes fit it. */

export interface DataChannel {
  readonly readyState: string;
  readonly bufferedAmount: number;
  send(text: string): void;
  /** Called with `{ data: string }`. */
  onmessage: ((event: never) => unknown) | null;
  onclose: ((event: never) => unknown) | null;
}

export interface Connection {
  readonly localDescription: { sdp: string } | null;
  readonly iceGatheringState: string;
  readonly iceConnectionState: string;
  addIceCandidate(candidate: { candidate: string; sdpMLineIndex: number }): Promise<void>;
  createDataChannel(
    label: string,
    options: { ordered: boolean; maxPacketLifeTime: number; protocol: string },
  ): DataChannel;
  setLocalDescription(): Promise<void>;
  setRemoteDescription(answer: { type: 'answer'; sdp: string }): Promise<void>;
  close(): void;
}
