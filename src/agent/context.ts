import type { Config } from '../config/load.ts';
import type { AgentOptions } from '../pipe/messages.ts';
import type { Log } from '../system/log.ts';
import type { Keeper } from './keeper.ts';
import type { ControlLoop } from './loop.ts';
import type { Statistics } from './statistics.ts';
import type { TelemetryBoard } from './telemetry.ts';

/** What each part of the agent is started with. */
export interface AgentContext {
  config: Config;
  options: AgentOptions;
  log: Log;
  loop: ControlLoop;
  keeper: Keeper;
  telemetry: TelemetryBoard;
  statistics: Statistics;
}

export interface Part {
  /** The process ends right after, so there is no waiting. */
  stop(): void;
}
