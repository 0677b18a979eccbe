/** Sealed requests to one vehicle, each matched with its reply. */
import type { RemoteLink } from '../../protocol/remote/link.ts';
import {
  type Answer,
  CHALLENGE_MS,
  DENIED,
  type Order,
  type Question,
  type RemoteReply,
  topicOf,
} from '../../protocol/remote/messages.ts';
import { deriveKeys, type Keys, randomHex, seal, unseal } from '../../protocol/remote/seal.ts';
import { Denied, Offline, VehicleSilent } from '../offline.ts';
import type { Broker } from './broker.ts';

/** A question is asked again meanwhile, since the vehicle may be just dialling in. */
const QUESTION = {
  waitMs: 4500,
  againAtMs: [1000, 2500],
  silence: 'The vehicle is offline: the broker answers, but the vehicle does not. Is it on, with a network?',
};
const ORDER: typeof QUESTION = {
  waitMs: CHALLENGE_MS,
  againAtMs: [],
  silence: 'The vehicle answered a moment ago, but then a message was lost on the way.',
};
/** Anyone can say "denied", so the real reply still gets this long. */
const AFTER_DENIAL_MS = 1200;
/** What is left of a challenge's time must do for the way there. */
const CHALLENGE_REUSE_MS = 3000;
const WRONG_TOKEN =
  'Wrong token. The vehicle is online, but does not take this link. "flybridge link" prints the right one.';

interface Waiting {
  seq: number;
  settle(outcome: Answer | Offline): void;
  onDenied(): void;
}

export class Requests {
  private readonly topics: { ask: string; reply: string };
  private readonly waiting = new Set<Waiting>();
  private keys: Promise<Keys> | undefined;
  private challenge: { text: string; atMs: number } | undefined;
  /** Requests leave in the order of their numbers, or the vehicle would take the earlier for a replay. */
  private sealing: Promise<unknown> = Promise.resolve();
  private seq = 0;
  private renewing: Promise<unknown> | undefined;
  private barred: Offline | undefined;

  constructor(
    private readonly link: RemoteLink,
    private readonly broker: Broker,
  ) {
    const client = randomHex(12);
    this.topics = {
      ask: topicOf(link.vehicle, 'ask', client),
      reply: topicOf(link.vehicle, 'reply', client),
    };
  }

  ask(question: Question): Promise<Answer> {
    return this.exchange(question, QUESTION);
  }

  /** It is sent once, and carried out once at most. */
  async order(order: Order): Promise<Answer> {
    // All wait for the same challenge, so that they keep their order.
    if (!this.challenge || performance.now() - this.challenge.atMs > CHALLENGE_REUSE_MS) {
      this.renewing ??= this.ask({ kind: 'summary' }).finally(() => {
        this.renewing = undefined;
      });
    }
    await this.renewing;
    return this.exchange({ ...order, challenge: this.challenge?.text }, ORDER);
  }

  /** Fails each request with this, those that wait too, until it is called with nothing. */
  bar(why: Offline | undefined): void {
    this.barred = why;
    if (why) this.fail(why);
  }

  private exchange(request: object, { waitMs, againAtMs, silence }: typeof QUESTION): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const release = this.broker.hold();
      const timers: ReturnType<typeof setTimeout>[] = [];
      const after = (ms: number, action: () => void): unknown => timers.push(setTimeout(action, ms));
      let denied = false;
      const waiting: Waiting = {
        seq: ++this.seq,
        settle: (outcome) => {
          if (!this.waiting.delete(waiting)) return;
          timers.forEach(clearTimeout);
          release();
          if (outcome instanceof Offline) reject(outcome);
          else resolve(outcome);
        },
        onDenied: () => {
          // An order follows an answered question, so its token is right.
          if (denied || againAtMs.length === 0) return;
          denied = true;
          after(AFTER_DENIAL_MS, () => waiting.settle(new Denied(WRONG_TOKEN)));
        },
      };
      this.waiting.add(waiting);
      if (this.barred) this.fail(this.barred);
      this.send(waiting, request, () => {
        if (!this.waiting.has(waiting)) return;
        for (const atMs of againAtMs) after(atMs, () => this.send(waiting, request, () => {}));
        after(waitMs, () => waiting.settle(denied ? new Denied(WRONG_TOKEN) : new VehicleSilent(silence)));
      });
    });
  }

  private send(waiting: Waiting, request: object, onSent: () => void): void {
    this.sealing = this.sealing
      .then(async () => {
        this.keys ??= deriveKeys(this.link.token, this.link.vehicle);
        const sealed = await seal((await this.keys).ask, this.topics.ask, { seq: waiting.seq, ...request });
        if (!this.waiting.has(waiting)) return;
        const listener = {
          onMessage: (payload: Uint8Array) => void this.hear(payload),
          onLost: (why: Offline) => this.fail(why),
        };
        this.broker.ask(this.topics, sealed, listener, onSent);
      })
      .catch((error: unknown) => waiting.settle(new Offline(`The request could not be sealed: ${error}`)));
  }

  private async hear(payload: Uint8Array): Promise<void> {
    if (this.waiting.size === 0 || !this.keys) return;
    if (payload.length === DENIED.length && new TextDecoder().decode(payload) === DENIED) {
      for (const waiting of this.waiting) waiting.onDenied();
      return;
    }
    const reply = (await unseal((await this.keys).reply, this.topics.reply, payload)) as
      | RemoteReply
      | undefined;
    const waiting = [...this.waiting].find(({ seq }) => seq === reply?.seq);
    if (!reply || !waiting) return;
    this.challenge = { text: reply.challenge, atMs: performance.now() };
    waiting.settle(reply);
  }

  private fail(why: Offline): void {
    for (const waiting of this.waiting) waiting.settle(why);
  }
}
