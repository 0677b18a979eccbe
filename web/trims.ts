/** Trims set from the page. The channel loses messages, so each is sent until the agent shows it. */
import { clamp } from '../src/control/limits.ts';
import { LIMITS } from '../src/protocol/limits.ts';
import type { Trim } from '../src/protocol/messages.ts';
import { notify } from './view/notices.ts';

const RESEND_MS = 150;
const TRIES = 20;

export class Trims {
  onChange: () => void = () => {};
  private knownUs = new Map<string, number>();
  private readonly pending = new Map<string, { us: number; timer: number }>();

  constructor(private readonly send: (trim: Trim) => void) {}

  shownUs(channel: string): number {
    return this.pending.get(channel)?.us ?? this.knownUs.get(channel) ?? 0;
  }

  nudge(channel: string, byUs: number): void {
    const us = clamp(this.shownUs(channel) + byUs, -LIMITS.trimUs, LIMITS.trimUs);
    clearTimeout(this.pending.get(channel)?.timer);
    this.attempt(channel, us, TRIES);
  }

  hear(trimsUs: Record<string, number>): void {
    this.knownUs = new Map(Object.entries(trimsUs));
    this.onChange();
  }

  private attempt(channel: string, us: number, triesLeft: number): void {
    const taken = triesLeft < TRIES && (this.knownUs.get(channel) ?? 0) === us;
    if (taken || triesLeft === 0) {
      this.pending.delete(channel);
      if (!taken) notify('The trim was not taken. Only the pilot can trim.');
    } else {
      this.send({ type: 'trim', channel, us });
      const timer = setTimeout(() => this.attempt(channel, us, triesLeft - 1), RESEND_MS);
      this.pending.set(channel, { us, timer });
    }
    this.onChange();
  }
}
