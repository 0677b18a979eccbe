/** Opens what comes from the broker, and seals the replies. Only a fresh order from a token's holder is carried out. */
import { createHash } from 'node:crypto';
import type { Role } from '../../../protocol/messages.ts';
import { RateLimit } from '../../../protocol/rate-limit.ts';
import { REMOTE_ID } from '../../../protocol/remote/link.ts';
import {
  type Answer,
  DENIED,
  type RemoteReply,
  type RemoteRequest,
  topicOf,
} from '../../../protocol/remote/messages.ts';
import { deriveKeys, type Keys, seal, unseal } from '../../../protocol/remote/seal.ts';
import { REQUEST_KINDS } from '../../../protocol/settings.ts';
import type { Tokens } from '../../../storage/tokens.ts';
import { refused } from '../services.ts';
import { Challenges } from './challenges.ts';

const OPENED = { perSecond: 20, burst: 30 };
/** A broker can replay a question, and the replies must not take a narrow uplink from the drive. */
const FREE_REPLY_BYTES = { perSecond: 4096, burst: 64 * 1024 };
const DENIALS = { perSecond: 2, burst: 8 };
const REMEMBERED = 64;
const STALE = refused(408, 'The request took too long to reach the vehicle. Try again.');
const UNKNOWN = refused(
  400,
  'This vehicle does not know that request. Its flybridge may be older than this page.',
);

export interface ResponderHost {
  answer(role: Role, request: RemoteRequest): Promise<Answer>;
  publish(topic: string, payload: Uint8Array): void;
  onDenied(): void;
  nowMs(): number;
}

interface Holder {
  role: Role;
  keys: Keys;
  /** Each role has its own, so that watchers cannot keep the pilot out. */
  challenges: Challenges;
  freeReplies: RateLimit;
}

function isRequest(request: Record<string, unknown>): request is RemoteRequest & Record<string, unknown> {
  const { kind, challenge } = request;
  if (kind === 'summary' || kind === 'setup') return true;
  if (typeof challenge !== 'string') return false;
  if (kind === 'offer') return typeof request.sdp === 'string';
  if (kind === 'end') return typeof request.session === 'string';
  const inner = (request.request as { kind?: unknown } | null | undefined)?.kind;
  return kind === 'settings' && REQUEST_KINDS.some((known) => known === inner);
}

export class Responder {
  private readonly holders: Promise<Holder[]>;
  private readonly opened = new RateLimit(OPENED.perSecond, OPENED.burst);
  private readonly denials = new RateLimit(DENIALS.perSecond, DENIALS.burst);
  private readonly recent = new Set<string>();
  /** Messages are opened in the order that they came, since a later order makes an earlier one void. */
  private opening: Promise<unknown> = Promise.resolve();
  private unopened = 0;

  constructor(
    private readonly vehicle: string,
    tokens: Partial<Tokens>,
    private readonly host: ResponderHost,
  ) {
    this.holders = Promise.all(
      (Object.entries(tokens) as [Role, string][]).map(async ([role, token]) => ({
        role,
        keys: await deriveKeys(token, vehicle),
        challenges: new Challenges(),
        freeReplies: new RateLimit(FREE_REPLY_BYTES.perSecond, FREE_REPLY_BYTES.burst),
      })),
    );
  }

  /** Resolves once any reply has been published. */
  async hear(topic: string, sealed: Uint8Array): Promise<void> {
    const client = topic.slice(topicOf(this.vehicle, 'ask', '').length);
    if (topic !== topicOf(this.vehicle, 'ask', client) || !REMOTE_ID.test(client) || this.isCopy(sealed))
      return;
    if (this.unopened >= OPENED.burst || !this.opened.allows(this.host.nowMs())) return;
    this.unopened++;
    const opening = this.opening.then(() => this.open(topic, sealed));
    this.opening = opening;
    const found = await opening;
    this.unopened--;
    if (found) await this.respond(found.holder, client, found.request);
    else if (this.denials.allows(this.host.nowMs())) {
      this.host.onDenied();
      this.host.publish(topicOf(this.vehicle, 'reply', client), new TextEncoder().encode(DENIED));
    }
  }

  /** This only spares the limits. It is the challenge that makes a replay harmless. */
  private isCopy(sealed: Uint8Array): boolean {
    const mark = createHash('sha256').update(sealed).digest('base64');
    if (this.recent.has(mark)) return true;
    this.recent.add(mark);
    if (this.recent.size > REMEMBERED) this.recent.delete(this.recent.values().next().value as string);
    return false;
  }

  private async open(
    topic: string,
    sealed: Uint8Array,
  ): Promise<{ holder: Holder; request: unknown } | undefined> {
    for (const holder of await this.holders) {
      const request = await unseal(holder.keys.ask, topic, sealed);
      if (request !== undefined) return { holder, request };
    }
    return undefined;
  }

  private async respond(holder: Holder, client: string, message: unknown): Promise<void> {
    const { host } = this;
    const request = (message ?? {}) as Record<string, unknown>;
    const { seq } = request;
    if (typeof seq !== 'number' || !Number.isSafeInteger(seq)) return;
    let answer: Answer = UNKNOWN;
    let proven = false;
    if (isRequest(request)) {
      const isQuestion = request.kind === 'summary' || request.kind === 'setup';
      const verdict = isQuestion
        ? undefined
        : holder.challenges.judge(client, seq, request.challenge, host.nowMs());
      // A refusal of the copy could be passed off as the reply to the first.
      if (verdict === 'repeated' || verdict === 'crowded') return;
      proven = verdict === 'fresh';
      answer = verdict === 'stale' ? STALE : await host.answer(holder.role, request);
    }
    const topic = topicOf(this.vehicle, 'reply', client);
    const reply: RemoteReply = { seq, challenge: holder.challenges.give(host.nowMs()), ...answer };
    const sealed = await seal(holder.keys.reply, topic, reply);
    if (proven || holder.freeReplies.allows(host.nowMs(), sealed.length)) host.publish(topic, sealed);
  }
}
