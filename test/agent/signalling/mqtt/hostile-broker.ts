/** A broker that does to each message whatever a test tells it to. */
import { once } from 'node:events';
import { createServer } from 'node:net';
import type { Duplex } from 'node:stream';
import { generate, parser } from 'mqtt-packet';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { onCleanup } from '../../../support/cleanup.ts';

export interface Message {
  topic: string;
  payload: Buffer;
}

export function publishBytes({ topic, payload }: Message, more = {}) {
  return generate({ cmd: 'publish', topic, payload, qos: 0, dup: false, retain: false, ...more });
}

export class HostileBroker {
  /** The table for a config. */
  remote = '';
  readonly messages: Message[] = [];
  /** Every byte that either side has sent. */
  readonly heard: Buffer[] = [];
  /** Each connection, with the start of the topics that it has asked for. */
  readonly clients = new Map<Duplex, string>();
  /** The TCP side of each page's WebSocket. */
  readonly pageSockets: Duplex[] = [];
  onPublish = (message: Message) => this.deliver(message);
  onConnect = (client: Duplex) =>
    client.write(generate({ cmd: 'connack', returnCode: 0, sessionPresent: false }));
  onSubscribe = (_client: Duplex, _filter: string) => {};

  static async start() {
    const broker = new HostileBroker();
    const tcp = createServer({ noDelay: true }, (socket) => broker.serve(socket)).listen(0, '127.0.0.1');
    const web = new WebSocketServer({ port: 0, host: '127.0.0.1' });
    web.on('connection', (socket, request) => {
      broker.pageSockets.push(request.socket);
      const stream = createWebSocketStream(socket);
      socket.on('close', () => stream.destroy());
      broker.serve(stream);
    });
    await Promise.all([once(tcp, 'listening'), once(web, 'listening')]);
    onCleanup(() => {
      for (const server of [tcp, web]) server.close();
      broker.hangUp();
    });
    const [port, pagePort] = [tcp, web].map((server) => (server.address() as { port: number }).port);
    broker.remote = `[remote]\nbroker = "mqtt://127.0.0.1:${port}"\npage_broker = "ws://127.0.0.1:${pagePort}"\n`;
    return broker;
  }

  deliver(message: Message, more = {}) {
    for (const [client, start] of this.clients)
      if (start && message.topic.startsWith(start)) client.write(publishBytes(message, more));
  }

  /** Writes these bytes again and again, as fast as the client takes them, until it hangs up. */
  flood(client: Duplex, bytes: Buffer) {
    const pour = () => client.destroyed || client.write(bytes, () => setImmediate(pour));
    pour();
  }

  hangUp() {
    for (const client of this.clients.keys()) client.destroy();
  }

  private serve(client: Duplex) {
    const packets = parser();
    this.clients.set(client, '');
    client.on('error', () => {}).on('close', () => this.clients.delete(client));
    client.on('data', (bytes) => this.heard.push(bytes) && packets.parse(bytes));
    packets.on('packet', (packet) => {
      if (packet.cmd === 'connect') this.onConnect(client);
      if (packet.cmd === 'pingreq') client.write(generate({ cmd: 'pingresp' }));
      if (packet.cmd === 'subscribe') {
        const [{ topic }] = packet.subscriptions;
        this.clients.set(client, topic.replace(/\+$/, ''));
        client.write(generate({ cmd: 'suback', messageId: packet.messageId, granted: [0] }));
        this.onSubscribe(client, topic);
      }
      if (packet.cmd !== 'publish') return;
      const message = { topic: packet.topic, payload: Buffer.from(packet.payload) };
      this.messages.push(message);
      this.onPublish(message);
    });
  }
}
