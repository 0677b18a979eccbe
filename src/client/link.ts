/**
 * Connects, and stays connected. A silent session is not given up for a new one: both are tried side by side, since
 * an outage ends sooner in the old one, and a changed address needs the new.
 */
import type { PeerMessage, Setup } from '../protocol/messages.ts';
import type { Connection } from './connection.ts';
import { BrokerDown, Denied, Offline } from './offline.ts';
import type { PilotInput } from './pilot-input.ts';
import { isDriving, Session, type SessionListener } from './session.ts';
import type { Signalling } from './signalling.ts';

const CHECK_MS = 50;
/** A broker serves others too, so after each failure in a row it is left alone for twice as long. */
const RETRY_MS = { offline: 500, silent: 200, brokerAtMost: 4000 };
/** An outage that ends by now needs no new session. */
const SILENT_MS = 1000;
/** A request on a connection from before an address changed can hang, so another attempt starts beside it. */
const ANOTHER_AFTER_MS = 600;
const MAX_ATTEMPTS = 3;
/** How much longer than the agent waits before the link is called lost. */
const LOST_MARGIN_MS = 2000;
/** No longer, or a Stop pressed long ago could still arrive. */
const GIVE_UP_MS = 10_000;

export interface Prepared {
  connection: Connection;
  /** This connection is the one in use from now on. It comes again if one that was called lost returns. */
  onLive(id: string): void;
}

export interface LinkListener extends Omit<SessionListener, 'onLive' | 'onEnded'> {
  /** Makes a connection, with any media. It may never be used. Throws an `Offline` if there can be none. */
  prepare(setup: Setup, first: boolean): Prepared;
  onOffline(why: Offline): void;
}

interface Attempt {
  session?: Session;
}

export class Link {
  private current: { session: Session; show(): void; lost: boolean; driving: boolean } | undefined;
  private readonly attempts = new Set<Attempt>();
  private nextAttemptAtMs = 0;
  private brokerFailures = 0;
  private timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly signalling: Signalling,
    private readonly input: PilotInput,
    private readonly listener: LinkListener,
  ) {}

  open(): void {
    this.timer ??= setInterval(() => this.check(), CHECK_MS);
    this.check();
  }

  close(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.dropAttempts();
    this.current?.session.close();
    this.current = undefined;
  }

  send(message: PeerMessage): void {
    this.current?.session.send(message);
  }

  private check(): void {
    const { current } = this;
    this.tellSignalling();
    if (current && current.session.silentMs < SILENT_MS) {
      this.dropAttempts();
      return;
    }
    if (current) this.judgeSilence(current);
    if (this.attempts.size >= (this.current ? MAX_ATTEMPTS : 1) || performance.now() < this.nextAttemptAtMs)
      return;
    this.nextAttemptAtMs = performance.now() + ANOTHER_AFTER_MS;
    const attempt: Attempt = {};
    this.attempts.add(attempt);
    this.begin(attempt).catch((error: unknown) =>
      this.onEnded(attempt, error instanceof Offline ? error : new Offline(String(error))),
    );
  }

  private tellSignalling(): void {
    const { current } = this;
    this.signalling.setDriving?.(current?.driving === true && current.session.silentMs < SILENT_MS);
  }

  private judgeSilence(current: NonNullable<Link['current']>): void {
    const { session } = current;
    if (session.silentMs < session.setup.vehicle.link.disarmMs + LOST_MARGIN_MS) return;
    if (!current.lost) this.listener.onOffline(new Offline('The link was lost.'));
    current.lost = true;
    if (session.silentMs < GIVE_UP_MS) return;
    session.close();
    this.current = undefined;
  }

  private async begin(attempt: Attempt): Promise<void> {
    const { listener } = this;
    const setup = await this.signalling.setup();
    if (!this.attempts.has(attempt)) return;
    const { connection, onLive } = listener.prepare(setup, !this.current);
    const session: Session = new Session(connection, this.signalling, setup, this.input, {
      onLive: (id) => {
        this.brokerFailures = 0;
        this.attempts.delete(attempt);
        this.dropAttempts();
        this.current?.session.close();
        this.current = { session, show: () => onLive(id), lost: false, driving: false };
        onLive(id);
      },
      onMessage: (message) => {
        if (this.current?.session !== session) return;
        if (this.current.lost) this.current.show();
        this.current.lost = false;
        if (message.type === 'tick') this.current.driving = isDriving(message);
        this.tellSignalling();
        listener.onMessage(message);
      },
      onRoundTrip: (roundTripMs, tick) => listener.onRoundTrip(roundTripMs, tick),
      onSilence: () => listener.onSilence(),
      onSlowStart: () => listener.onSlowStart(),
      onEnded: (why) => this.onEnded(attempt, why),
    });
    attempt.session = session;
  }

  private onEnded(attempt: Attempt, why: Offline): void {
    if (this.current && this.current.session === attempt.session) this.current = undefined;
    else if (!this.attempts.delete(attempt)) return;
    const backsOff = !this.current && (why instanceof BrokerDown || why instanceof Denied);
    this.brokerFailures = backsOff ? this.brokerFailures + 1 : 0;
    const offlineMs = Math.min(
      RETRY_MS.brokerAtMost,
      RETRY_MS.offline * 2 ** Math.max(0, this.brokerFailures - 1),
    );
    this.nextAttemptAtMs = performance.now() + (this.current ? RETRY_MS.silent : offlineMs);
    if (why.final) this.close();
    if (!this.current || this.current.lost) this.listener.onOffline(why);
  }

  private dropAttempts(): void {
    for (const { session } of this.attempts) session?.close();
    this.attempts.clear();
  }
}
