/** One connection of the vehicle to its broker, from dialling to its end. */
import { isIP, type Socket, connect as tcpConnect } from 'node:net';
import { networkInterfaces } from 'node:os';
import { Duplex } from 'node:stream';
import { connect as tlsConnect } from 'node:tls';
import { MqttClient } from 'mqtt';
import type { BrokerLogin } from '../../../config/sections/remote.ts';
import { LIMITS } from '../../../protocol/limits.ts';
import { Inlet, type InletLimits } from '../../../protocol/remote/inlet.ts';
import { randomHex } from '../../../protocol/remote/seal.ts';
import { nowMs } from '../../../system/clock.ts';
import { codeOf } from '../../../system/errors.ts';
import { explainFailure } from './failures.ts';

/** Shorter than a carrier's NAT forgets, and long enough to cost under 1 MB a day. */
const KEEP_ALIVE_S = 30;
const CONNECT_MS = 20_000;
const PROBE_MS = 4000;
const ADDRESS_CHECK_MS = 3000;
const NO_NETWORK = /^(ENETUNREACH|EHOSTUNREACH|ETIMEDOUT|EAI_AGAIN)$/;
const MAX_UNSENT_BYTES = 512 * 1024;
const INLET: InletLimits = {
  packetBytes: 2 * LIMITS.offerBytes,
  bytes: { perSecond: 32 * 1024, burst: 256 * 1024 },
  packets: { perSecond: 50, burst: 150 },
};

export interface BrokerTarget extends BrokerLogin {
  /** PEM text. */
  ca: string | undefined;
}

export interface ConnectionListener {
  onSubscribed(): void;
  onMessage(topic: string, payload: Uint8Array): void;
  /** `why` ends with the cure, where there is one. With `noNetwork`, the broker never heard of it. */
  onEnded(why: string, noNetwork: boolean): void;
}

function dial({ url, ca }: BrokerTarget): Socket {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const secure = url.protocol === 'mqtts:';
  const port = Number(url.port || (secure ? 8883 : 1883));
  // Node gives each address family 250 ms, and then gives up on it. A mobile link can take longer.
  const options = { host, port, autoSelectFamilyAttemptTimeout: 2000 };
  return secure
    ? tlsConnect({ ...options, ca, ...(!isIP(host) && { servername: host }) })
    : tcpConnect(options);
}

function hasAddress(address: string): boolean {
  try {
    return Object.values(networkInterfaces()).some((each) => each?.some((own) => own.address === address));
  } catch {
    return true;
  }
}

export class BrokerConnection {
  private readonly socket: Socket;
  private readonly client: MqttClient;
  private readonly addressCheck = setInterval(() => this.checkAddress(), ADDRESS_CHECK_MS);
  private deadline: NodeJS.Timeout | undefined;
  private subscribed = false;
  private ended = false;

  constructor(
    target: BrokerTarget,
    filter: string,
    private readonly listener: ConnectionListener,
  ) {
    this.socket = dial(target).setNoDelay(true);
    this.socket.on('error', (error) => this.end(explainFailure(error), NO_NETWORK.test(codeOf(error) ?? '')));
    this.socket.on('close', () =>
      this.end(this.subscribed ? 'it closed the connection.' : explainFailure(undefined)),
    );
    this.deadline = setTimeout(
      () => this.end('it does not answer. Check the network and remote.broker.', this.socket.connecting),
      CONNECT_MS,
    );
    this.client = new MqttClient(() => this.limitedStream(), {
      // A fixed one would let any user of the broker push us off.
      clientId: `flybridge${randomHex(7)}`,
      username: target.user,
      password: target.password,
      keepalive: KEEP_ALIVE_S,
      reconnectPeriod: 0,
      queueQoSZero: false,
      // The cache is 65,536 buffers, and takes 18 MB.
      writeCache: false,
      timerVariant: 'native',
    });
    this.client.on('error', (error) => this.end(explainFailure(error)));
    this.client.on('close', () => this.end('it closed the connection.'));
    this.client.on('message', (topic, payload) => this.ended || listener.onMessage(topic, payload));
    this.client.once('connect', () => this.client.subscribe(filter, (error) => this.onSuback(error, filter)));
  }

  publish(topic: string, payload: Uint8Array): void {
    if (this.socket.writableLength > MAX_UNSENT_BYTES) this.end('it does not take what is sent.');
    if (!this.ended) this.client.publish(topic, Buffer.from(payload));
  }

  /** Ends the connection unless the broker shows soon that it is still there. */
  probe(): void {
    if (this.deadline || this.ended) return;
    this.deadline = setTimeout(() => this.end('it has gone silent.'), PROBE_MS);
    this.client.sendPing();
  }

  end(why: string, noNetwork = false): void {
    if (this.ended) return;
    this.ended = true;
    clearTimeout(this.deadline);
    clearInterval(this.addressCheck);
    this.client.end(true);
    this.socket.destroy();
    this.listener.onEnded(why, noNetwork);
  }

  /** The library sees only what the inlet lets through. */
  private limitedStream(): Duplex {
    const { socket } = this;
    const inlet = new Inlet(INLET);
    const stream = new Duplex({
      read: () => {},
      writev: (parts, done) => {
        socket.write(Buffer.concat(parts.map(({ chunk }) => chunk as Buffer)));
        done();
      },
    });
    socket.on('data', (chunk: Buffer) => {
      if (this.subscribed) this.stopWaiting();
      try {
        for (const { whole } of inlet.read(chunk, nowMs())) stream.push(whole);
      } catch (error) {
        this.end(`${(error as Error).message}.`);
      }
    });
    return stream;
  }

  private stopWaiting(): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
  }

  private onSuback(error: Error | null, filter: string): void {
    if (error) this.end(`it does not let this login subscribe to ${filter}. Check its access rules.`);
    if (this.ended) return;
    this.subscribed = true;
    this.stopWaiting();
    this.listener.onSubscribed();
  }

  /** A modem that has dialled again has a new address, and nothing tells a connection from the old one. */
  private checkAddress(): void {
    const { localAddress } = this.socket;
    if (this.subscribed && localAddress && !hasAddress(localAddress)) this.probe();
  }
}
