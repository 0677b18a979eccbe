import type { Config } from '../../config/load.ts';
import type { FlightReport } from '../../pipe/messages.ts';
import type { Log } from '../../system/log.ts';

/** What moves the servos. A driver makes no pulses until its first write, and holds a motor's pins low till then. */
export interface Driver {
  /**
   * Sets every channel, in config order; 0 is no pulses. It must not block, and a slow device keeps
   * only the newest widths. If one channel fails it still tries the rest, and then throws: the guard
   * disarms and repeats the safe widths until a write succeeds.
   */
  write(widthsUs: readonly number[]): void;
  /** Whether a write is under way or waiting on an I²C bus, so that a sensor there can keep out of its way. */
  writingI2c?(): boolean;
  /** Lets the last write reach the device, sets every motor's pins low, and lets go. */
  close(): Promise<void>;
}

export interface DriverContext {
  config: Config;
  log: Log;
  /** For a failure that comes after `write` has returned. It bars arming until it is called with null. */
  onFault(fault: string | null): void;
  onTelemetry(telemetry: FlightReport): void;
}

export interface DriverChoice {
  name: string;
  /** What two instances must not share. The guard locks them before it opens the driver. */
  resources: string[];
  /** Throws a Failure with the cause and the cure where the driver cannot work. */
  open(context: DriverContext): Promise<Driver>;
}

/** The rate that every servo and ESC accepts. */
export const SERVO_HZ = 50;
