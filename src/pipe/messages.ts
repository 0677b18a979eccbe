/** What the guard and the agent say to each other, on the agent's descriptor 3: JSON Lines, and two kinds of record. */
import type { Config } from '../config/load.ts';
import type { BatteryReading } from '../control/battery-rules.ts';
import type { Inheritance } from '../control/state.ts';
import type { ConfigProblem, Phase, Reason } from '../protocol/messages.ts';
import type { SettingsReply, SettingsRequest, SettingsTree } from '../protocol/settings.ts';
import type { Fix, FlightTelemetry } from '../protocol/telemetry.ts';
import type { Secrets } from '../storage/secret.ts';
import type { Kept } from './kept.ts';

export const PIPE_FD = 3;
/** The kernel connector, if the guard could join its group. */
export const CONNECTOR_FD = 4;
/** As JSON. The guard holds only the newest record, and ends an agent that sends a larger one. */
export const MAX_KEPT_BYTES = 64 * 1024;

export interface AgentOptions {
  bench: boolean;
  host: string;
  port: number;
  stateDir: string;
  /** Where drives are recorded, if they are. */
  recordTo: string | null;
}

export interface Init {
  type: 'init';
  config: Config;
  options: AgentOptions;
  inheritance: Inheritance;
  kept: Kept;
  settings: { revision: number; values: SettingsTree };
  /** The last agent's. */
  secrets: Secrets;
  epoch: number;
  driverFault: string | null;
  hasConnector: boolean;
  /** Set while the config cannot be read. The agent then only says why. */
  rescue?: ConfigProblem[];
}

/** What a receiver has just said. Nothing in it has been checked yet. */
export interface GpsReport {
  fix?: Fix;
  satellites?: number;
}

/** `gps` is there only when it is new. */
export interface FlightReport extends FlightTelemetry {
  gps?: GpsReport;
}

/** What the driver was last given, and how long recent inputs took to get there. */
export interface Applied {
  type: 'applied';
  widthsUs: readonly number[];
  latenciesMs: number[];
}

export type ToAgent =
  | Init
  /** The guard has gone safe on its own, and ignores frames until they carry this epoch. */
  | { type: 'trip'; epoch: number; reason: Reason }
  | { type: 'driver'; fault: string | null }
  | Applied
  | { type: 'flight'; data: FlightReport }
  | { type: 'battery'; reading: BatteryReading }
  /** The owner's renewed files, which the agent can no longer read. */
  | { type: 'certificate'; cert: string; key: string }
  | { type: 'rescue'; problems: ConfigProblem[] }
  /** The answer to the one request that is open. */
  | { type: 'settings'; reply: SettingsReply }
  /** New settings for the same channels, and the widths that they have now. */
  | { type: 'refit'; config: Config; revision: number; widthsUs: readonly number[] }
  | { type: 'stop' };

/** Sent on each change, and as a heartbeat. */
export interface PulseFrame {
  type: 'frame';
  epoch: number;
  t: number;
  /** Whether an input that arrived at `t` caused it. */
  input: boolean;
  phase: Phase;
  reason: Reason;
  detail: string | null;
  widthsUs: readonly number[];
  /** A deliberate Stop, which a flight controller must be told of. */
  kill?: true | undefined;
}

/** Sent once, before the agent has read anything from outside, so the guard can trust its secrets. */
export interface Ready {
  type: 'ready';
  url: string;
  watchUrl: string;
  remoteUrl?: string | undefined;
  remoteWatchUrl?: string | undefined;
  port: number;
  secrets: Secrets;
}

export type ToGuard =
  | PulseFrame
  | Ready
  | { type: 'fatal'; message: string; exitCode: 1 | 2 }
  | { type: 'record'; text: string }
  /** Sent on each change. The next agent finds it in its `init`. */
  | { type: 'keep'; kept: Kept }
  | { type: 'settings'; request: SettingsRequest }
  | { type: 'power'; percent: number }
  | { type: 'trims'; trimsUs: Record<string, number> };
