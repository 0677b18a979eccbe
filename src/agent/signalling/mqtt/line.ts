/** Keeps the vehicle connected to its broker. */
import { nowMs } from '../../../system/clock.ts';
import type { Log } from '../../../system/log.ts';
import { BrokerConnection, type BrokerTarget } from './connection.ts';

const RETRY_MS = { first: 1000, longest: 30_000 };
/** A broker that lets us in only to drop or flood us is not dialled any sooner for that. */
const SOUND_AFTER_MS = 30_000;

/** Half of it is by chance, so that a fleet does not come back all at once. */
export function retryMs(failures: number, chance: number): number {
  return (Math.min(RETRY_MS.longest, RETRY_MS.first * 2 ** failures) * (1 + chance)) / 2;
}

export class BrokerLine {
  /** Why it is not connected, or null. */
  problem: string | null = 'It has not connected yet.';
  connection: BrokerConnection | undefined;
  private failures = 0;
  private retry: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly target: BrokerTarget,
    private readonly filter: string,
    private readonly log: Log,
    private readonly onMessage: (topic: string, payload: Uint8Array) => void,
  ) {
    this.dial();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.retry);
    this.connection?.end('flybridge is stopping.');
  }

  private dial(): void {
    const { url } = this.target;
    let subscribedAtMs = Number.POSITIVE_INFINITY;
    this.connection = new BrokerConnection(this.target, this.filter, {
      onMessage: this.onMessage,
      onSubscribed: () => {
        subscribedAtMs = nowMs();
        this.problem = null;
        this.log.info(`Connected to the broker at ${url}`);
      },
      onEnded: (why, noNetwork) => {
        if (this.stopped) return;
        const problem = `The broker at ${url} cannot be used: ${why}`;
        // A day out of coverage must not fill the journal. The time in a text makes it no new one.
        if (problem.replace(/\d/g, '') !== this.problem?.replace(/\d/g, ''))
          this.log.warn(`${problem} Trying again.`);
        this.problem = problem;
        if (nowMs() - subscribedAtMs > SOUND_AFTER_MS) this.failures = 0;
        // Such a try costs nobody anything, and the pilot is waiting for the network to come back.
        if (noNetwork) this.failures = Math.min(this.failures, 1);
        this.retry = setTimeout(() => this.dial(), retryMs(this.failures++, Math.random()));
      },
    });
  }
}
