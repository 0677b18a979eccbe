/** Slow-moving facts, by topic. Each is sent whole, so a lost message costs nothing. */
export interface Telemetry {
  /** Trims set from the page, by channel name. */
  trims: Record<string, number>;
  peers: { pilots: number; watchers: number };
  sensors: SensorsTelemetry;
  flight: FlightTelemetry;
  video: VideoTelemetry;
}

export interface SensorReading {
  /** The sysfs name, such as 28-0316a2794aff. */
  id: string;
  name: string;
  /** null when there is no reading to trust. */
  celsius: number | null;
  status: 'ok' | 'warning' | 'limit' | 'waiting' | 'stale' | 'missing';
}

export interface SensorsTelemetry {
  /** How the bus is watched. */
  source: 'connector' | 'sysfs' | 'off';
  sensors: SensorReading[];
  /** The last few bus events, oldest first. */
  events: { t: number; text: string }[];
}

/** From a flight controller. A part that it has stopped reporting is left out. */
export interface FlightTelemetry {
  battery?: { volts: number; amps?: number; used_mah?: number; percent?: number };
  /** Degrees: right wing down and nose up are positive. */
  attitude?: { roll: number; pitch: number; yaw: number };
  mode?: string;
  /** The flight controller's own state, which need not be ours. Left out when it cannot be told. */
  armed?: boolean;
  /** Why it refuses to arm, in words for a pilot. Empty or left out when nothing does. */
  blockers?: string[];
  /** A GPS rescue, or a failsafe's return to home, is under way. */
  rescue?: boolean;
  /** Nothing answers on the port. */
  silent?: true;
}

export interface VideoTelemetry {
  state: 'off' | 'idle' | 'running' | 'failed';
  detail?: string;
}
