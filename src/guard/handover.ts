/** What outlasts an agent, and goes to the next one. */
import type { Config } from '../config/load.ts';
import { valuesOf } from '../config/settings/form.ts';
import type { Kept } from '../pipe/kept.ts';
import type { AgentOptions, Init, Ready } from '../pipe/messages.ts';
import type { Secrets } from '../storage/secret.ts';
import { TrimStore } from '../storage/trims.ts';
import type { Log } from '../system/log.ts';
import type { Gate } from './gate.ts';
import type { SettingsStore } from './settings/store.ts';

export class Handover {
  readonly trims: TrimStore;
  kept: Kept = {};
  private secrets: Secrets = {};

  constructor(
    private readonly store: SettingsStore,
    private readonly options: AgentOptions,
    log: Log,
  ) {
    this.trims = new TrimStore(options.stateDir, log);
  }

  noteReady({ port, secrets }: Ready): void {
    // Open pages look for the next agent where this one was, even after --port 0.
    this.options.port = port;
    this.secrets = secrets;
  }

  init(config: Config, gate: Gate, hasConnector: boolean): Init {
    const { options, kept, secrets } = this;
    const { revision, power_percent } = this.store.stored;
    const settings = { revision, values: valuesOf(config) };
    const inheritance = {
      widthsUs: gate.widthsUs,
      trimsUs: this.trims.trimsUs,
      reason: gate.state.reason,
      leftAtUs: gate.left?.widthsUs,
      power: power_percent / 100,
    };
    const { epoch, fault: driverFault } = gate;
    return {
      type: 'init',
      config,
      options,
      inheritance,
      kept,
      settings,
      secrets,
      epoch,
      driverFault,
      hasConnector,
    };
  }
}
