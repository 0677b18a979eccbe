import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { type Role, TOKEN_HEADER } from '../../../protocol/messages.ts';
import type { Tokens } from '../../../storage/tokens.ts';

const FREE_FAILURES = 3;
const MAX_FAILURES = 10;
const FORGET_AFTER_MS = 60_000;
const MAX_ADDRESSES = 1024;

export type Verdict = { role: Role } | { role: null; status: 401 | 429; delayMs: number };

/** Digests have one length, so the comparison's time tells nothing about the token's either. */
function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

/** What `Access.check` takes, from whichever header has the token. */
export function authorizationIn(headers: IncomingHttpHeaders): string | undefined {
  const token = headers[TOKEN_HEADER];
  return token === undefined ? headers.authorization : `Bearer ${token}`;
}

/** Checks tokens. Wrong ones are answered ever more slowly; the right one is never kept waiting. */
export class Access {
  private readonly digests: Record<Role, Buffer>;
  private readonly failures = new Map<string, { count: number; atMs: number }>();

  constructor(tokens: Tokens) {
    this.digests = { pilot: digest(tokens.pilot), watch: digest(tokens.watch) };
  }

  check(authorization: string | undefined, address: string, nowMs: number): Verdict {
    const given = digest(/^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1] ?? '');
    const pilot = timingSafeEqual(given, this.digests.pilot);
    const watch = timingSafeEqual(given, this.digests.watch);
    if (pilot || watch) return { role: pilot ? 'pilot' : 'watch' };

    const earlier = this.failures.get(address);
    const count = earlier && nowMs - earlier.atMs < FORGET_AFTER_MS ? earlier.count + 1 : 1;
    this.failures.delete(address);
    this.failures.set(address, { count, atMs: nowMs });
    if (this.failures.size > MAX_ADDRESSES) this.failures.delete(this.failures.keys().next().value as string);
    const delayMs = Math.min(1000, Math.max(0, count - FREE_FAILURES) * 100);
    return { role: null, status: count > MAX_FAILURES ? 429 : 401, delayMs };
  }
}
