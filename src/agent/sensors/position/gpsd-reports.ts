/** Turns gpsd's messages into the reports of one receiver. It has no I/O and no clock. */
import type { GpsReport } from '../../../pipe/messages.ts';
import { isPlace } from '../../../protocol/geo.ts';
import type { Fix } from '../../../protocol/telemetry.ts';
import { printable } from '../../../system/text.ts';

/** Another receiver is followed once this one has gone so long without a fix. */
const SWITCH_AFTER_MS = 2500;
const FIX_2D = 2;
/** The `status` of a place that was only reckoned. */
const DEAD_RECKONING = 5;
const MAX_SATELLITES = 255;

export type GpsdMessage = Record<string, unknown>;

export interface GpsListener {
  onReport(report: GpsReport): void;
  /** Why no report will come, with the cure. Nothing once one may come again. */
  onProblem(problem: string | undefined): void;
}

function usedSatellites({ uSat, satellites }: GpsdMessage): number | undefined {
  // Older releases only list them, and newer ones also send messages with neither.
  const listed = Array.isArray(satellites) ? satellites.filter((each) => each?.used).length : undefined;
  const count = uSat ?? listed;
  return Number.isInteger(count) ? Math.max(0, Math.min(MAX_SATELLITES, count as number)) : undefined;
}

export class GpsdReports {
  /** Two receivers disagree by metres, so taking turns between them would draw a zigzag. */
  private followed: { device: unknown; fixAtMs: number; satellites?: number | undefined } | undefined;

  constructor(
    /** The only receiver to believe, if there is one. */
    private readonly wanted: string | undefined,
    private readonly listener: GpsListener,
  ) {}

  hear(message: GpsdMessage, nowMs: number): void {
    if (message.class === 'DEVICES' && Array.isArray(message.devices)) this.onDevices(message.devices);
    else if (this.wanted !== undefined && message.device !== this.wanted) return;
    else if (message.class === 'TPV') this.onPlace(message, nowMs);
    else if (message.class === 'SKY' && this.followed && message.device === this.followed.device)
      this.followed.satellites = usedSatellites(message) ?? this.followed.satellites;
  }

  private onDevices(devices: ({ path?: unknown } | null)[]): void {
    const { wanted, listener } = this;
    const paths = devices.map((device) => device?.path).filter((path) => typeof path === 'string');
    if (paths.length === 0)
      listener.onProblem('gpsd has no receiver. Plug one in, or name its port in /etc/default/gpsd.');
    else if (wanted === undefined || paths.includes(wanted)) listener.onProblem(undefined);
    else
      listener.onProblem(
        `gpsd has no ${wanted}, only ${printable(paths.join(', ').slice(0, 120))}. Correct position.device.`,
      );
  }

  private onPlace(message: GpsdMessage, nowMs: number): void {
    const { device, mode, status, lat, lon, speed, track, altMSL, alt, eph } = message;
    const claimsFix = typeof mode === 'number' && mode >= FIX_2D && status !== DEAD_RECKONING;
    // A receiver's second can come in parts, and one without the place says nothing against the last.
    if (claimsFix && (lat === undefined || lon === undefined)) return;
    const hasFix = claimsFix && isPlace({ lat, lon });
    if (!this.followed || device !== this.followed.device) {
      if (this.followed && nowMs - this.followed.fixAtMs < SWITCH_AFTER_MS) return;
      this.followed = { device, fixAtMs: Number.NEGATIVE_INFINITY };
    }
    const report: GpsReport = {};
    if (this.followed.satellites !== undefined) report.satellites = this.followed.satellites;
    if (hasFix) {
      this.followed.fixAtMs = nowMs;
      // Any of these may be missing. The locator checks each.
      report.fix = {
        lat,
        lon,
        speed_m_s: speed,
        course: track,
        altitude_m: altMSL ?? alt,
        error_m: eph,
      } as Fix;
    }
    this.listener.onReport(report);
  }
}
