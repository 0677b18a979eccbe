import type { Place } from './geo.ts';

/** Slow-moving facts, by topic. Each is sent whole, so a lost message costs nothing. */
export interface Telemetry {
  /** Trims set from the page, by channel name. */
  trims: Record<string, number>;
  settings: { revision: number; power_percent: number };
  peers: { pilots: number; watchers: number };
  sensors: SensorsTelemetry;
  battery: BatteryTelemetry;
  board: BoardTelemetry;
  flight: FlightTelemetry;
  position: PositionTelemetry;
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

/** From the vehicle's own battery sensor. The numbers are null when there is no reading to trust. */
export interface BatteryTelemetry {
  status: SensorReading['status'];
  volts: number | null;
  cell_volts: number | null;
  /** Guessed from the voltage, with sags left out. */
  percent: number | null;
  /** Positive while it discharges. */
  amps?: number;
  /** Why there is no reading. */
  problem?: string;
  /** There is no reading, and the last one was at the limit, so its action holds. */
  held?: true;
  /** The share of their travel that derating leaves its channels. */
  travel?: number;
}

/** What the board does not have, or cannot say just now, is left out. */
export interface BoardTelemetry {
  /** A Raspberry Pi's alarm. */
  undervoltage?: boolean;
  /** How often that has come on since flybridge started. */
  dips?: number;
  soc_celsius?: number;
  wifi_dbm?: number;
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

/** What the receiver did not say is left out. */
export interface Fix extends Place {
  /** Over the ground. */
  speed_m_s?: number;
  /** The way that it moves, in degrees from true north. */
  course?: number;
  /** Above the sea, except on CRSF, where some firmware counts from the arming point. */
  altitude_m?: number;
  /** The receiver's own guess at how far out the place is. */
  error_m?: number;
}

export interface PositionTelemetry {
  source: 'gpsd' | 'controller';
  /** Only with `ok` is `fix` current. */
  status: 'ok' | 'no_fix' | 'waiting' | 'missing';
  /** Why the receiver is missing. */
  problem?: string;
  satellites?: number;
  /** The newest that there has been. */
  fix?: Fix & { age_s: number };
  /** The arming point, and the way to it from `fix`. `late` if it is only the first fix after arming. */
  home?: Place & { distance_m: number; bearing: number; late?: true };
}

export interface VideoTelemetry {
  state: 'off' | 'idle' | 'running' | 'failed';
  /** Why there is no picture, or what is wrong with the stream. */
  detail?: string | undefined;
  /** Why some browsers may show no picture, though the stream is sound. */
  hint?: string | undefined;
  /** What the encoder has been told to make, for a source that can be told. */
  kbps?: number | undefined;
  /** Whose picture the link holds down. */
  limited?: 'all' | 'watchers' | undefined;
}
