/** The settings in use, and their file. Nothing changes here until it is on the card. */
import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/load.ts';
import { changeSettings } from '../../config/settings/change.ts';
import { vehicleName } from '../../config/settings/overlay.ts';
import { notOverruled, type Resolved, resolveSettings } from '../../config/settings/resolve.ts';
import { choosesVehicle, listChanges } from '../../config/settings/settable.ts';
import {
  MAX_SETTINGS,
  MAX_UNDO,
  readSettings,
  type StoredSettings,
  settingsPath,
  writeSettings,
} from '../../storage/settings.ts';
import { messageOf, UsageError } from '../../system/errors.ts';
import type { Log } from '../../system/log.ts';
import { setAside } from '../../system/set-aside.ts';

/** A change that has been checked and is not yet saved. */
export interface Proposal {
  resolved: Resolved;
  undo: StoredSettings['undo'];
}

/** A run of taps on the power limit costs the card one write. */
const POWER_SAVE_MS = 500;

export class SettingsStore {
  resolved: Resolved;
  stored: StoredSettings;
  private unreadable: string | undefined;
  private writing: Promise<unknown> = Promise.resolve();
  private savePower: (() => void) | undefined;

  constructor(
    owners: Config,
    private readonly stateDir: string,
  ) {
    const { stored, problem } = readSettings(stateDir);
    this.stored = stored;
    this.unreadable = problem;
    this.resolved = resolveSettings(owners, stored.settings);
    if (problem) this.resolved.unused.push(problem);
  }

  get config(): Config {
    return this.resolved.config;
  }

  get pageChoseVehicle(): boolean {
    return this.resolved.used.some(({ path }) => choosesVehicle(path));
  }

  /** Says what is left out. What the owner has overruled is forgotten, or undoing their edit would bring it back. */
  start(log: Log): void {
    const { owners, unused } = this.resolved;
    for (const line of unused) log.warn(line);
    // A trial with another file must not cost the usual one its settings.
    if (this.stored.config !== owners.source) return;
    const settings = notOverruled(owners, this.stored.settings);
    const undo = this.stored.undo.map((earlier) => notOverruled(owners, earlier));
    if (isDeepStrictEqual([settings, undo], [this.stored.settings, this.stored.undo])) return;
    this.write({ settings, undo }).catch((error: unknown) =>
      log.warn(`${settingsPath(this.stateDir)} was not brought up to date: ${messageOf(error)}`),
    );
  }

  /** Gives nothing if it would change nothing. It throws a UsageError if the request does not fit. */
  proposeChange(tree: unknown): Proposal | undefined {
    const resolved = changeSettings(this.resolved, listChanges(tree));
    if (resolved.used.length > MAX_SETTINGS)
      throw new UsageError(`The page may hold ${MAX_SETTINGS} settings. Move some into the config.`);
    const { used } = this.resolved;
    const isKnown = (setting: unknown): boolean => used.some((each) => isDeepStrictEqual(each, setting));
    if (resolved.used.length === used.length && resolved.used.every(isKnown)) return undefined;
    this.keepCeiling(resolved);
    return { resolved, undo: [...this.stored.undo, this.stored.settings].slice(-MAX_UNDO) };
  }

  proposeUndo(): Proposal {
    const earlier = this.stored.undo.at(-1);
    if (!earlier) throw new UsageError('There is no change to undo.');
    const resolved = resolveSettings(this.resolved.owners, earlier);
    this.keepCeiling(resolved);
    return { resolved, undo: this.stored.undo.slice(0, -1) };
  }

  /** Another vehicle has other end points, or a servo on the motor's pin. A choice made before the ceiling stands. */
  private keepCeiling({ config }: Resolved): void {
    if (this.config.vehicle.maxPower !== undefined && vehicleName(config) !== vehicleName(this.config))
      throw new UsageError(
        'Another preset or kit could lift the ceiling that settings.max_power_percent sets. Change it in the config.',
      );
  }

  async commit({ resolved, undo }: Proposal): Promise<void> {
    const revision = this.stored.revision + 1;
    await this.write({ settings: resolved.used, undo, revision, config: resolved.owners.source });
    this.resolved = resolved;
  }

  /** It holds at once, saved or not. */
  setPower(percent: number, log: Log): void {
    this.stored.power_percent = percent;
    if (this.savePower) return;
    const timer = setTimeout(() => this.savePower?.(), POWER_SAVE_MS);
    this.savePower = () => {
      clearTimeout(timer);
      this.savePower = undefined;
      this.write({}).catch((error: unknown) =>
        log.warn(`The power limit holds for now but was not saved: ${messageOf(error)}`),
      );
    };
  }

  saved(): Promise<unknown> {
    this.savePower?.();
    return this.writing;
  }

  private write(fields: Partial<StoredSettings>): Promise<void> {
    const written = this.writing.then(async () => {
      // It may be all that is left of someone's set-up.
      if (this.unreadable) setAside(settingsPath(this.stateDir));
      this.unreadable = undefined;
      await writeSettings(this.stateDir, { ...this.stored, ...fields });
      Object.assign(this.stored, fields);
    });
    this.writing = written.catch(() => {});
    return written;
  }
}
