/** What a user of `flybridge/client` sees, apart from the vehicle itself. */
import type { Phase, Reason, Refusal } from '../../protocol/messages.ts';
import type { Telemetry } from '../../protocol/telemetry.ts';
import type { Axis } from '../../protocol/vehicle.ts';

export type { Setup } from '../../protocol/messages.ts';
export type { Axis, Telemetry };

/** From -1 to 1, with right and up positive. */
export type Axes = { [Name in Axis]?: number };

/** A browser checks certificates itself, and ignores these. */
export interface ConnectOptions {
  /** The SHA-256 fingerprint of the vehicle's certificate. With it, no other certificate is accepted. */
  fingerprint?: string;
  /** Set it to false to accept only a certificate that Node trusts, and not a board's own. */
  selfSigned?: boolean;
}

export interface VehicleState {
  state: Phase | 'offline';
  /** Why it is in that state. */
  reason?: Reason;
  /** A sentence about a fault, or about why it is offline. */
  detail?: string;
  /** This script has it armed, or in a failsafe from which it may come back. */
  driving: boolean;
  /** No script may arm until a person presses Allow scripts. */
  barred: boolean;
  /** It is disarmed, and the aircraft may still be flying. */
  airborne: boolean;
}

export type TelemetryEvent = {
  [Topic in keyof Telemetry]: { topic: Topic; data: Telemetry[Topic] };
}[keyof Telemetry];

/** Each comes when its value changes. */
export interface VehicleEvents {
  state: VehicleState;
  telemetry: TelemetryEvent;
  /** The outputs in µs, by channel name. 0 is no pulses. */
  channels: Record<string, number>;
}

export type ErrorCode = Refusal | 'bad_link' | 'offline' | 'closed' | 'interrupted';

export class VehicleError extends Error {
  override readonly name = 'VehicleError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}
