/** What outlasts an agent, and goes to the next one. */
import type { Config } from '../config/load.ts';
import type { Kept } from '../pipe/kept.ts';
import type { AgentOptions, Init, Ready } from '../pipe/messages.ts';
import type { Secrets } from '../storage/secret.ts';
import { TrimStore } from '../storage/trims.ts';
import type { Log } from '../system/log.ts';
import type { Gate } from './gate.ts';

export class Handover {
  readonly trims: TrimStore;
  kept: Kept = {};
  private secrets: Secrets = {};

  constructor(
    private readonly config: Config,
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

  init(gate: Gate, hasConnector: boolean): Init {
    const { config, options, kept, secrets } = this;
    const inheritance = {
      widthsUs: gate.widthsUs,
      trimsUs: this.trims.trimsUs,
      reason: gate.state.reason,
      leftAtUs: gate.left?.widthsUs,
    };
    const { epoch, fault: driverFault } = gate;
    return { type: 'init', config, options, inheritance, kept, secrets, epoch, driverFault, hasConnector };
  }
}
