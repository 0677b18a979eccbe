import { isDeepStrictEqual } from 'node:util';
import type { Kept } from '../pipe/kept.ts';
import type { ToGuard } from '../pipe/messages.ts';

/** The agent's side of the record that the guard keeps for the next agent. */
export class Keeper {
  constructor(
    /** At first, what the last agent left. */
    public kept: Readonly<Kept>,
    private readonly send: (message: ToGuard) => void,
  ) {}

  /** Replaces the given fields. Only a change is sent, so it may be called on every step. */
  keep(fields: Kept): void {
    const kept = { ...this.kept, ...fields };
    if (isDeepStrictEqual(kept, this.kept)) return;
    this.kept = kept;
    this.send({ type: 'keep', kept });
  }
}
