/** Answers the agent's requests about settings. It takes none of the agent's checks on trust. */
import type { Config } from '../../config/load.ts';
import { formOf, valuesOf } from '../../config/settings/form.ts';
import { LIMITS } from '../../protocol/limits.ts';
import {
  refusal,
  type SettingsRefusal,
  type SettingsReply,
  type SettingsRequest,
} from '../../protocol/settings.ts';
import { nowMs } from '../../system/clock.ts';
import { Failure, messageOf } from '../../system/errors.ts';
import type { Log } from '../../system/log.ts';
import type { Proposal, SettingsStore } from './store.ts';

export interface DeskHost {
  /** Why nothing may change just now, if that is so. */
  obstacle(): SettingsRefusal | undefined;
  /** Throws a Failure if this machine has no driver for it. */
  vet(config: Config): void;
  /** The store has a new config. */
  apply(): Promise<void>;
}

const LOCKED = refusal(403, 'The owner has locked the settings: settings.locked is true in the config.');
export const BUSY = refusal(429, 'Another change is still being made. Try again in a moment.');

export class SettingsDesk {
  /** Set from the moment that a change is accepted until it is in force. Nothing may arm meanwhile. */
  saving: Promise<SettingsReply> | undefined;
  private savedAtMs: number[] = [];

  constructor(
    private readonly store: SettingsStore,
    private readonly host: DeskHost,
    private readonly log: Log,
  ) {}

  async answer(request: SettingsRequest): Promise<SettingsReply> {
    const { store } = this;
    // Even the form is work, and a guard that is driving has no time for it.
    const obstacle = this.host.obstacle();
    if (obstacle) return obstacle;
    if (this.saving) return BUSY;
    if (request.kind === 'form')
      return { status: 200, body: formOf(store.resolved, store.stored.undo.length) };
    if (request.kind === 'values') return this.values();
    if (store.config.settings.locked) return LOCKED;
    let proposal: Proposal | undefined;
    try {
      proposal = request.kind === 'undo' ? store.proposeUndo() : store.proposeChange(request.changes);
      if (!proposal) return this.values();
      this.host.vet(proposal.resolved.config);
    } catch (error) {
      return refusal(error instanceof Failure ? 400 : 500, messageOf(error));
    }
    this.savedAtMs = this.savedAtMs.filter((atMs) => nowMs() - atMs < 60_000);
    if (this.savedAtMs.length >= LIMITS.settingsPerMinute)
      return refusal(429, `Settings can be saved ${LIMITS.settingsPerMinute} times a minute. Wait a little.`);
    this.savedAtMs.push(nowMs());
    this.saving = this.save(proposal).finally(() => {
      this.saving = undefined;
    });
    return this.saving;
  }

  private values(): SettingsReply {
    return { status: 200, body: valuesOf(this.store.config) };
  }

  private async save(proposal: Proposal): Promise<SettingsReply> {
    try {
      await this.store.commit(proposal);
    } catch (error) {
      this.log.error(`The settings were not saved: ${messageOf(error)}`);
      return refusal(
        500,
        'Nothing was changed, since the state folder cannot be written. Is the card full or read-only?',
      );
    }
    const settings = proposal.resolved.used.map(({ path, value }) => `${path.join('.')}=${value}`);
    this.log.info({ settings }, 'The page changed the settings');
    await this.host.apply();
    return this.values();
  }
}
