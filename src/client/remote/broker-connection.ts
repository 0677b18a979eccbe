/** One MQTT connection over a WebSocket, from its start to its end. */
import { Inlet, type InletLimits, PACKET, type Packet } from '../../protocol/remote/inlet.ts';
import type { BrokerAddress } from '../../protocol/remote/link.ts';
import { randomHex } from '../../protocol/remote/seal.ts';
import { BrokerDown } from '../offline.ts';
import { connectPacket, firstWord, publishPacket, readPublish, subscribePacket } from './packets.ts';

/** To connect, and for each acknowledgement. A connection from before our address changed just hangs. */
const PATIENCE_MS = { connect: 8000, acknowledge: 3000 };
const LOGIN_REFUSED = [4, 5];
const SUBSCRIPTION_REFUSED = 0x80;
/** Room for the settings' form, and for a list of a hundred vehicles. */
const LIMITS: InletLimits = {
  packetBytes: 256 * 1024,
  bytes: { perSecond: 256 * 1024, burst: 1024 * 1024 },
  packets: { perSecond: 150, burst: 700 },
};

interface Socket {
  binaryType: string;
  onopen: (() => void) | null;
  onmessage: ((event: { data: unknown }) => void) | null;
  onerror: (() => void) | null;
  onclose: (() => void) | null;
  send(bytes: Uint8Array<ArrayBuffer>): void;
  close(): void;
  /** Only in ws, whose `close` waits for the other end. */
  terminate?(): void;
}

type SocketClass = new (url: string, protocol: string, options?: object) => Socket;

export interface TopicListener {
  onMessage(payload: Uint8Array): void;
  onLost(why: BrokerDown): void;
}

async function openSocket(url: string, ca: string | undefined): Promise<Socket> {
  const { WebSocket, process } = globalThis as unknown as { WebSocket?: SocketClass; process?: object };
  if (WebSocket && !process) return new WebSocket(url, 'mqtt');
  // Node 20 has none, and later ones cannot limit a message. As a string, so that the page needs no Node types.
  const library = (await import('ws' as string)) as { default: SocketClass };
  return new library.default(url, 'mqtt', { maxPayload: LIMITS.bytes.burst, ca });
}

export class BrokerConnection {
  readonly listeners = new Map<string, TopicListener>();
  private readonly inlet = new Inlet(LIMITS);
  /** By packet id. */
  private readonly awaited = new Map<number, ReturnType<typeof setTimeout>>();
  private socket: Socket | undefined;
  /** What waits for the broker to let us in. */
  private unsent: (() => void)[] | undefined = [];
  private lastId = 0;
  private ended = false;

  constructor(
    private readonly address: BrokerAddress,
    ca: string | undefined,
    private readonly onEnd: () => void,
  ) {
    this.expect(0, PATIENCE_MS.connect);
    openSocket(address.broker, ca).then(
      (socket) => this.use(socket),
      () => this.end('cannot be opened from here. A page that came over HTTPS needs a wss:// broker.'),
    );
  }

  /** Subscribing each time costs no wait, and its acknowledgement tells a dead broker from a silent vehicle. */
  ask(topic: string, payload: Uint8Array, replyTopic: string, onSent: () => void): void {
    if (this.unsent) {
      this.unsent.push(() => this.ask(topic, payload, replyTopic, onSent));
      return;
    }
    this.lastId = (this.lastId % 0xffff) + 1;
    this.expect(this.lastId, PATIENCE_MS.acknowledge);
    this.socket?.send(subscribePacket(this.lastId, replyTopic));
    this.socket?.send(publishPacket(topic, payload));
    onSent();
  }

  end(
    why = "cannot be reached. Check this device's internet connection, that the broker runs, and that its certificate is trusted here.",
  ): void {
    if (this.ended) return;
    this.ended = true;
    for (const timer of this.awaited.values()) clearTimeout(timer);
    this.closeSocket();
    this.onEnd();
    const down = new BrokerDown(`The broker at ${this.address.broker} ${why}`);
    for (const listener of this.listeners.values()) listener.onLost(down);
  }

  private closeSocket(): void {
    const { socket } = this;
    this.socket = undefined;
    if (socket?.terminate) socket.terminate();
    else socket?.close();
  }

  private expect(id: number, withinMs: number): void {
    this.awaited.set(
      id,
      setTimeout(() => this.end(), withinMs),
    );
  }

  private use(socket: Socket): void {
    this.socket = socket;
    socket.binaryType = 'arraybuffer';
    socket.onerror = () => this.end();
    socket.onclose = () => this.end();
    socket.onopen = () => socket.send(connectPacket(`flybridge${randomHex(7)}`, this.address));
    socket.onmessage = ({ data }) => this.hear(data);
    if (this.ended) this.closeSocket();
  }

  private hear(data: unknown): void {
    if (this.ended) return;
    try {
      if (!(data instanceof ArrayBuffer) || data.byteLength === 0) throw new Error('it does not speak MQTT');
      for (const packet of this.inlet.read(new Uint8Array(data), performance.now())) this.onPacket(packet);
    } catch (error) {
      this.end(`was left, because ${(error as Error).message}.`);
    }
  }

  private onPacket({ whole: [type], body }: Packet): void {
    if (this.ended) return;
    if (type === PACKET.publish) {
      const { topic, payload } = readPublish(body);
      this.listeners.get(topic)?.onMessage(payload);
    } else if (type === PACKET.connack) {
      this.onLetIn(body[1]);
    } else if (this.unsent) {
      throw new Error('it does not speak MQTT');
    } else if (type === PACKET.suback) {
      clearTimeout(this.awaited.get(firstWord(body)));
      this.awaited.delete(firstWord(body));
      if (body[2] === SUBSCRIPTION_REFUSED)
        this.end("does not let this link's login read the vehicle's replies.");
    }
  }

  private onLetIn(code = -1): void {
    if (LOGIN_REFUSED.includes(code))
      this.end("refuses this link's login. Check remote.page_username and remote.page_password.");
    else if (code !== 0) this.end(`refuses the connection (code ${code}).`);
    if (this.ended) return;
    const { unsent = [] } = this;
    this.unsent = undefined;
    clearTimeout(this.awaited.get(0));
    for (const send of unsent) send();
  }
}
