/** The lines of a recording, which docs/recording.md describes. Old versions must stay readable for ever. */
import type { ControlEvent, ControlState } from '../../control/state.ts';
import type { Phase, Reason } from '../../protocol/messages.ts';
import type {
  BatteryTelemetry,
  BoardTelemetry,
  FlightTelemetry,
  PositionTelemetry,
  SensorReading,
} from '../../protocol/telemetry.ts';
import type { Vehicle } from '../../protocol/vehicle.ts';

export const FORMAT = 'flybridge-recording';
export const VERSION = 1;
/** A snapshot holds the control core's own state, which changes more often than the other lines. */
export const SNAPSHOT_VERSION = 2;

/** How each block of a recording starts: gzip's magic, deflate, no flags and no time. */
export const BLOCK_START: Buffer = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0]);

export interface Header {
  type: 'header';
  format: typeof FORMAT;
  version: number;
  vehicle: Vehicle;
}

/** One event and its result. What did not change is left out. */
export interface Step {
  type: 'step';
  t: number;
  n: number;
  event: ControlEvent;
  widths?: readonly number[] | undefined;
  state?: Phase | undefined;
  reason?: Reason | undefined;
  detail?: string | undefined;
}

/** The control state just before step `n`: a place where a replay can start. */
export interface Snapshot {
  type: 'snapshot';
  /** Version 1 left it out. */
  version?: number;
  t: number;
  n: number;
  wall: string;
  control: ControlState;
}

export type Line =
  | Header
  | Step
  | Snapshot
  | { type: 'link'; t: number; age_ms: number; lost: number; late: number }
  | { type: 'sensors'; t: number; data: SensorReading[] }
  | { type: 'battery'; t: number; data: BatteryTelemetry }
  | { type: 'board'; t: number; data: BoardTelemetry }
  | { type: 'flight'; t: number; data: FlightTelemetry }
  | { type: 'position'; t: number; data: PositionTelemetry }
  /** The guard ended a drive without the agent. */
  | { type: 'guard'; t: number; reason: Reason; detail?: string | undefined; widths: readonly number[] };
