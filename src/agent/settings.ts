/** Settings, whichever way a request came in. The guard checks each change again, stores it and puts it in force. */
import { listChanges } from '../config/settings/settable.ts';
import type { Init, ToAgent } from '../pipe/messages.ts';
import { LIMITS } from '../protocol/limits.ts';
import type { Role } from '../protocol/messages.ts';
import {
  MAY_BE_AIRBORNE,
  NOT_DISARMED,
  refusal,
  type SettingsReply,
  type SettingsRequest,
  type SettingsTree,
} from '../protocol/settings.ts';
import { messageOf } from '../system/errors.ts';
import type { AgentContext } from './context.ts';
import type { GuardLink } from './guard-link.ts';

const MAX_WAITING = 16;

export const TOO_LARGE = refusal(413, `A change may be ${LIMITS.settingsBytes} bytes at most.`);

export class Settings {
  /** Of the config that this agent runs. */
  revision: number;
  private values: SettingsTree;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private onReply: ((reply: SettingsReply) => void) | undefined;

  /** `beforeChange` hands the guard whatever belongs to the old config. */
  constructor(
    private readonly context: AgentContext,
    init: Init,
    private readonly guard: GuardLink,
    private readonly beforeChange: () => void,
  ) {
    this.revision = init.settings.revision;
    this.values = init.settings.values;
    guard.on('settings', ({ reply }) => this.onReply?.(reply));
    guard.on('refit', (message) => this.refit(message));
    context.loop.listen((state, before) => {
      if (state.power === before.power) return;
      guard.send({ type: 'power', percent: this.powerPercent });
      this.publish();
    });
    this.publish();
  }

  async answer(role: Role, request: SettingsRequest): Promise<SettingsReply> {
    if (request.kind === 'values') return { status: 200, body: this.values };
    if (role !== 'pilot') return refusal(403, "This link can only watch. Settings need the pilot's link.");
    if (this.waiting >= MAX_WAITING)
      return refusal(429, 'Too many requests are waiting. Try again in a moment.');
    this.waiting++;
    const reply = this.queue.then(() => this.ask(request)).finally(() => this.waiting--);
    this.queue = reply.catch(() => {});
    return reply;
  }

  private get powerPercent(): number {
    return Math.round((this.context.loop.state.power ?? 1) * 100);
  }

  private async ask(request: SettingsRequest): Promise<SettingsReply> {
    const { phase, airborne } = this.context.loop.state;
    if (phase !== 'disarmed') return NOT_DISARMED;
    if (airborne) return MAY_BE_AIRBORNE;
    try {
      if (request.kind === 'change') listChanges(request.changes);
    } catch (error) {
      return refusal(400, messageOf(error));
    }
    if (Buffer.byteLength(JSON.stringify(request)) > 2 * LIMITS.settingsBytes) return TOO_LARGE;
    this.beforeChange();
    const reply = await new Promise<SettingsReply>((resolve) => {
      this.onReply = resolve;
      this.guard.send({ type: 'settings', request });
    });
    if (reply.status === 200 && request.kind !== 'form') this.values = reply.body as SettingsTree;
    return reply;
  }

  private refit({ config, revision, widthsUs }: Extract<ToAgent, { type: 'refit' }>): void {
    this.context.config = config;
    this.context.loop.refit(config.vehicle, widthsUs);
    this.revision = revision;
    this.publish();
  }

  private publish(): void {
    this.context.telemetry.set('settings', { revision: this.revision, power_percent: this.powerPercent });
  }
}
