/** Puts a saved change in force, with as little starting again as it needs. */
import type { Config } from '../../config/load.ts';
import {
  MAY_BE_AIRBORNE,
  NOT_DISARMED,
  type SettingsRefusal,
  type SettingsReply,
  type SettingsRequest,
} from '../../protocol/settings.ts';
import { messageOf } from '../../system/errors.ts';
import type { Log } from '../../system/log.ts';
import type { Gate } from '../gate.ts';
import type { Platform } from '../hardware.ts';
import { BUSY, SettingsDesk } from './desk.ts';
import { reachOf } from './reach.ts';
import type { SettingsStore } from './store.ts';

/** The old agent has the answer to send, and further changes may share its restart. */
const LINGER_MS = 300;

export interface ChangeoverHost {
  running(): { config: Config; gate: Gate };
  refit(): void;
  restart(reach: 'agent' | 'outputs'): Promise<void>;
}

export class Changeover {
  private readonly desk: SettingsDesk;
  private lingering: NodeJS.Timeout | undefined;
  private restarting: Promise<void> | undefined;
  private ended = false;

  constructor(
    private readonly store: SettingsStore,
    private readonly platform: Platform,
    private readonly host: ChangeoverHost,
    private readonly log: Log,
  ) {
    this.desk = new SettingsDesk(
      store,
      {
        obstacle: () => this.obstacle(),
        vet: (config) => void platform.choose(config, { info: () => {} }),
        apply: () => this.apply(),
      },
      log,
    );
  }

  /** While true, nothing may arm: the pilot would not know which settings they had. */
  get underWay(): boolean {
    return Boolean(this.desk.saving ?? this.lingering ?? this.restarting);
  }

  answer(request: SettingsRequest): Promise<SettingsReply> {
    return this.desk.answer(request);
  }

  /** For a shutdown. Settles when no driver is being opened. */
  async end(): Promise<void> {
    this.ended = true;
    clearTimeout(this.lingering);
    await this.restarting;
  }

  private obstacle(): SettingsRefusal | undefined {
    const { gate } = this.host.running();
    if (gate.state.state !== 'disarmed') return NOT_DISARMED;
    if (gate.mayBeAirborne) return MAY_BE_AIRBORNE;
    return this.restarting && BUSY;
  }

  private async apply(): Promise<void> {
    const { config } = this.store;
    const reach = reachOf(this.host.running().config, config);
    // Until the old outputs are closed, they are the ones that a crash must leave safe.
    if (reach !== 'outputs')
      await this.platform
        .onConfig(config)
        .catch((error: unknown) =>
          this.log.warn(`The copy for "flybridge safe" is out of date: ${messageOf(error)}`),
        );
    clearTimeout(this.lingering);
    this.lingering = undefined;
    if (this.ended) return;
    if (reach === 'nothing') this.host.refit();
    else this.lingering = setTimeout(() => this.restart(), LINGER_MS);
  }

  private restart(): void {
    if (this.desk.saving) {
      this.lingering?.refresh();
      return;
    }
    this.lingering = undefined;
    const reach = reachOf(this.host.running().config, this.store.config);
    this.restarting = this.host.restart(reach === 'outputs' ? reach : 'agent').finally(() => {
      this.restarting = undefined;
    });
  }
}
