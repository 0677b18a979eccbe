/** A client's way to a broker. It is open only around requests. */
import type { BrokerAddress } from '../../protocol/remote/link.ts';
import { BrokerConnection, type TopicListener } from './broker-connection.ts';

const IDLE_MS = 6000;

/** Many vehicles' requests may share one. */
export class Broker {
  private connection: BrokerConnection | undefined;
  private idle: ReturnType<typeof setTimeout> | undefined;
  private holds = 0;

  /** `ca` is a private CA as PEM text, for Node. A browser has its own list. */
  constructor(
    private readonly address: BrokerAddress,
    private readonly ca?: string,
  ) {}

  /** Keeps the connection until the function that it gives is called, and for a moment after. */
  hold(): () => void {
    this.holds++;
    clearTimeout(this.idle);
    return () => {
      if (--this.holds === 0 && this.connection) this.idle = setTimeout(() => this.close(), IDLE_MS);
    };
  }

  /** `listener` hears the reply topic until the connection ends. */
  ask(
    topics: { ask: string; reply: string },
    payload: Uint8Array,
    listener: TopicListener,
    onSent: () => void,
  ): void {
    const connection = this.dial();
    connection.listeners.set(topics.reply, listener);
    connection.ask(topics.ask, payload, topics.reply, onSent);
  }

  /** `ask` does it too. A page that calls it first has the connection made while it sets itself up. */
  dial(): BrokerConnection {
    this.connection ??= new BrokerConnection(this.address, this.ca, () => {
      this.connection = undefined;
      clearTimeout(this.idle);
    });
    return this.connection;
  }

  close(): void {
    this.connection?.end();
  }
}
