/** node-datachannel, as the part of a browser's WebRTC that a session uses. */
import { type DataChannel as Channel, PeerConnection, type IceServer as Server } from 'node-datachannel';
import type { IceServer } from '../../protocol/messages.ts';
import type { Connection, DataChannel } from '../connection.ts';

/** Given an address that answers at once, the vehicle's DTLS hello outruns its answer, and libdatachannel stalls. */
export function withoutHostCandidates(sdp: string): string {
  return sdp.replace(/^a=(candidate:.* typ host.*|end-of-candidates)\r\n/gm, '');
}

/** It speaks TURN over UDP only. */
function usable({ urls, username, credential }: IceServer): Server[] {
  const [, scheme, hostname = '', port = '3478'] = /^(stun|turn):(\[.*]|[^:?]+)(?::(\d+))?/.exec(urls) ?? [];
  if (!scheme || urls.endsWith('=tcp')) return [];
  const server = { hostname: hostname.replace(/[[\]]/g, ''), port: Number(port) };
  return [scheme === 'stun' ? server : { ...server, username, password: credential, relayType: 'TurnUdp' }];
}

class NodeChannel implements DataChannel {
  onmessage: DataChannel['onmessage'] = null;
  onclose: DataChannel['onclose'] = null;

  constructor(private readonly channel: Channel) {
    channel.onMessage((data) => this.onmessage?.({ data: String(data) } as never));
    channel.onClosed(() => this.onclose?.({} as never));
  }

  get readyState(): string {
    return this.channel.isOpen() ? 'open' : 'closed';
  }

  get bufferedAmount(): number {
    return this.channel.isOpen() ? this.channel.bufferedAmount() : 0;
  }

  send(text: string): void {
    try {
      this.channel.sendMessage(text);
    } catch {
      // The channel closes on another thread; we hear of it in a moment.
    }
  }
}

export class NodeConnection implements Connection {
  private readonly connection: PeerConnection;
  private channel: Channel | undefined;
  private closed = false;

  constructor(servers: IceServer[]) {
    this.connection = new PeerConnection('flybridge-client', { iceServers: servers.flatMap(usable) });
  }

  get localDescription(): { sdp: string } | null {
    return this.closed ? null : this.connection.localDescription();
  }

  get iceGatheringState(): string {
    return this.closed ? 'complete' : this.connection.gatheringState();
  }

  get iceConnectionState(): string {
    return this.closed ? 'closed' : this.connection.iceState();
  }

  createDataChannel(
    ...[label, { ordered, ...options }]: Parameters<Connection['createDataChannel']>
  ): DataChannel {
    this.channel = this.connection.createDataChannel(label, { ...options, unordered: !ordered });
    return new NodeChannel(this.channel);
  }

  async setLocalDescription(): Promise<void> {
    // The first channel has made the offer.
  }

  async setRemoteDescription({ sdp }: { sdp: string }): Promise<void> {
    this.connection.setRemoteDescription(sdp, 'answer');
  }

  async addIceCandidate({ candidate }: { candidate: string }): Promise<void> {
    this.connection.addRemoteCandidate(candidate, '0');
  }

  close(): void {
    this.closed = true;
    this.channel?.close();
    this.connection.close();
  }
}
