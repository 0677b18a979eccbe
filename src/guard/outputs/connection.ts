/** Makes a driver of a device that answers later, and may be slow, go away or come back. */
import { nowMs } from '../../system/clock.ts';
import { messageOf } from '../../system/errors.ts';
import type { Driver, DriverContext } from './driver.ts';
import { Reversals } from './motor/reversals.ts';

export interface Connection {
  /** Sets every channel. Only one is under way at a time. After a failure it is tried again. */
  put(widthsUs: readonly number[]): Promise<void>;
  /** Fails if the device has gone or forgotten its set-up. The connection is then replaced. */
  check(): Promise<void>;
  /** Sets every motor's pins low, if it still can. */
  close(): Promise<void>;
}

type Context = Pick<DriverContext, 'config' | 'log' | 'onFault'>;

const CHECK_MS = 50;
const RETRY_MS = 250;
const STALL_MS = 500;

/** One job at a time, so nothing can pile up behind a slow device. */
class Lane {
  running: Promise<void> | undefined;
  fault: string | undefined;
  private startedAtMs = 0;

  constructor(private readonly onDone: () => void) {}

  get stalled(): boolean {
    return this.running !== undefined && nowMs() - this.startedAtMs > STALL_MS;
  }

  get free(): boolean {
    return !this.running && (this.fault === undefined || nowMs() - this.startedAtMs >= RETRY_MS);
  }

  run(job: Promise<void>): void {
    this.startedAtMs = nowMs();
    this.running = job
      .then(() => undefined, messageOf)
      .then((fault) => {
        this.fault = fault;
        this.running = undefined;
        this.onDone();
      });
  }
}

export class ConnectedDriver implements Driver {
  private wantedUs: readonly number[] | undefined;
  private sentUs: readonly number[] | undefined;
  private fault: string | null = null;
  private readonly puts = new Lane(() => this.advance());
  private readonly checks = new Lane(() => this.advance());
  private readonly reversals: Reversals;
  private readonly timer = setInterval(() => this.tick(), CHECK_MS);

  constructor(
    private readonly name: string,
    private connection: Connection | undefined,
    private readonly connect: () => Promise<Connection>,
    private readonly context: Context,
  ) {
    this.reversals = new Reversals(context.config.vehicle.channels, () => {
      this.sentUs = undefined;
      this.advance();
    });
  }

  /** A write that waits starts in the same turn as the one before it ends, so this has no gap between them. */
  get writing(): boolean {
    return this.puts.running !== undefined;
  }

  write(widthsUs: readonly number[]): void {
    this.wantedUs = widthsUs;
    this.advance();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.settled();
    // The write that failed was of the safe widths, and no tick will come to repeat it.
    if (this.puts.fault !== undefined) this.sentUs = undefined;
    this.advance();
    await this.settled();
    this.reversals.stop();
    await this.connection?.close();
    if (this.fault !== null) throw new Error(this.fault);
  }

  private async settled(): Promise<void> {
    while (this.puts.running || this.checks.running) await (this.puts.running ?? this.checks.running);
  }

  private tick(): void {
    if (this.checks.free) this.checks.run(this.connection ? this.check(this.connection) : this.reconnect());
    if (this.puts.fault !== undefined && this.puts.free) this.sentUs = undefined;
    this.advance();
  }

  private advance(): void {
    if (this.connection && this.wantedUs && this.wantedUs !== this.sentUs && !this.puts.running) {
      this.sentUs = this.wantedUs;
      const widthsUs = this.reversals.admit(this.wantedUs);
      this.puts.run(this.connection.put(widthsUs).then(() => this.reversals.confirm(widthsUs)));
    }
    const stall = this.puts.stalled || this.checks.stalled ? `${this.name} does not answer` : null;
    this.report(this.checks.fault ?? this.puts.fault ?? stall);
  }

  private async check(connection: Connection): Promise<void> {
    try {
      await connection.check();
    } catch (error) {
      // Said at once, because letting go of a broken device can take a while.
      this.connection = undefined;
      this.checks.fault = messageOf(error);
      this.advance();
      await this.puts.running;
      await connection.close().catch(() => {});
      throw error;
    }
  }

  private async reconnect(): Promise<void> {
    this.connection = await this.connect();
    this.sentUs = undefined;
  }

  private report(fault: string | null): void {
    if (fault === this.fault) return;
    if (fault === null) this.context.log.info(`${this.name} works again.`);
    this.fault = fault;
    this.context.onFault(fault);
  }
}

/** The first connection must succeed. Later ones are tried until one does, and it gets the newest widths. */
export async function keepConnected(
  name: string,
  connect: () => Promise<Connection>,
  context: Context,
): Promise<ConnectedDriver> {
  return new ConnectedDriver(name, await connect(), connect, context);
}
