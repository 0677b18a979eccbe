/** UV4L's data channel: we listen on a SEQPACKET socket, and each connection is a plain peer. */
import { closeSync } from 'node:fs';
import { LIMITS } from '../../../protocol/limits.ts';
import { addon } from '../../../system/addon.ts';
import { sparingly } from '../../../system/log.ts';
import { listenAt } from '../../../system/socket-file.ts';
import type { AgentContext, Part } from '../../context.ts';
import { plainPeers } from '../plain-peer.ts';
import { PacketConnection } from './seqpacket.ts';

export function listenForUv4l(context: AgentContext, congested: () => boolean): Part {
  const { config, statistics } = context;
  const listenFd = listenAt(config.uv4l.socket, config.uv4l.group);
  const connections = new Set<PacketConnection>();
  const joinPlain = plainPeers(context);
  const warn = sparingly(context.log);

  function accept(): void {
    // What a departed peer sent is read first, or the next one would find the controls taken.
    if ([...connections].some((connection) => connection.hungUp)) return;
    const fd = addon().accept(listenFd);
    if (fd < 0) return;
    const full = connections.size >= LIMITS.sessions;
    if (full) warn({}, `Refused a UV4L connection: ${LIMITS.sessions} are open already`);
    const peer = full ? undefined : joinPlain(true);
    if (!peer) {
      closeSync(fd);
      return;
    }
    const connection = new PacketConnection(fd, {
      congested,
      onPacket(packet: Buffer): void {
        statistics.countMessage();
        peer.receive(packet.toString());
        // UV4L would take an empty packet for the end.
        if (packet.length > 0) connection.send(packet);
      },
      onOversized(): void {
        statistics.countMessage();
        statistics.reject('too_large', peer.id);
      },
      onClosed(): void {
        connections.delete(connection);
        peer.leave();
      },
    });
    connections.add(connection);
  }

  const poller = new (addon().Poller)(listenFd, accept);
  poller.watch(true, false);
  return {
    stop(): void {
      poller.close();
      closeSync(listenFd);
      for (const connection of connections) connection.close();
    },
  };
}
