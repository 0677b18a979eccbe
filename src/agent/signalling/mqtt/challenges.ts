/**
 * Lets each order through once, soon after it was made, and in its sender's order. The board's wall clock may be wrong,
 * so time is told by a challenge of ours that the order must quote. Giving one out stores nothing.
 */
import { CHALLENGE_MS } from '../../../protocol/remote/messages.ts';
import { randomHex } from '../../../protocol/remote/seal.ts';

const MAX_CLIENTS = 64;

export class Challenges {
  /** What was sealed for another agent is of no use with this one. */
  private readonly life = randomHex(12);
  private readonly clients = new Map<string, { seq: number; atMs: number }>();

  give(nowMs: number): string {
    return `${this.life}.${Math.floor(nowMs)}`;
  }

  judge(
    client: string,
    seq: number,
    challenge: string,
    nowMs: number,
  ): 'fresh' | 'repeated' | 'stale' | 'crowded' {
    // By now each challenge that they quoted has run out.
    for (const [id, { atMs }] of this.clients) if (nowMs - atMs > CHALLENGE_MS) this.clients.delete(id);
    const last = this.clients.get(client);
    if (last && seq <= last.seq) return 'repeated';
    const [life, givenAtMs] = challenge.split('.');
    const ageMs = nowMs - Number(givenAtMs);
    if (life !== this.life || !(ageMs >= 0 && ageMs <= CHALLENGE_MS)) return 'stale';
    if (!last && this.clients.size >= MAX_CLIENTS) return 'crowded';
    this.clients.set(client, { seq, atMs: nowMs });
    return 'fresh';
  }
}
