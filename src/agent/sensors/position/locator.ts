/** Decides what a receiver's reports are worth, and where the arming point is. It has no I/O and no clock. */
import type { ControlState } from '../../../control/state.ts';
import type { Kept } from '../../../pipe/kept.ts';
import type { GpsReport } from '../../../pipe/messages.ts';
import { isPlace, wayBetween } from '../../../protocol/geo.ts';
import type { Fix, PositionTelemetry } from '../../../protocol/telemetry.ts';

/** A receiver reports at least once a second. */
export const STALE_MS = 3500;

type Memory = NonNullable<Kept['position']>;
type Source = PositionTelemetry['source'];

const SILENT: Record<Source, string> = {
  gpsd: "gpsd's receiver sends nothing. Check its cable and its power.",
  controller: 'The flight controller has stopped reporting its GPS.',
};

/** What a receiver may say beside the place: the lowest and highest value to believe, and the decimals to keep. */
const DETAILS = {
  speed_m_s: [0, 600, 2],
  course: [0, 360, 1],
  altitude_m: [-1000, 60_000, 1],
  error_m: [0, 100_000, 1],
} as const;

function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

function believed(given: Fix | undefined): Fix | undefined {
  if (!isPlace(given)) return undefined;
  const fix: Fix = { lat: rounded(given.lat, 7), lon: rounded(given.lon, 7) };
  for (const key of Object.keys(DETAILS) as (keyof typeof DETAILS)[]) {
    const [value, [low, high, decimals]] = [given[key], DETAILS[key]];
    if (typeof value === 'number' && value >= low && value <= high) fix[key] = rounded(value, decimals);
  }
  return fix;
}

export class Locator {
  private last: { fix: Fix; atMs: number } | undefined;
  private home: Memory['home'];
  private heard: { hasFix: boolean; satellites: number | undefined; atMs: number } | undefined;
  private problem: string | undefined;

  /** `memory` is what the last agent left. */
  constructor(
    private readonly source: Source,
    private readonly startMs: number,
    { home, last }: Memory = {},
  ) {
    this.home = home;
    this.last = last && { fix: { lat: last.lat, lon: last.lon }, atMs: last.atMs };
  }

  get memory(): Memory {
    const { home, last } = this;
    return {
      ...(home && { home }),
      ...(last && { last: { lat: last.fix.lat, lon: last.fix.lon, atMs: last.atMs } }),
    };
  }

  hear(report: GpsReport, nowMs: number): void {
    const fix = believed(report.fix);
    this.heard = { hasFix: fix !== undefined, satellites: report.satellites, atMs: nowMs };
    this.problem = undefined;
    if (!fix) return;
    this.last = { fix, atMs: nowMs };
    if (this.home === 'wanted') this.home = { lat: fix.lat, lon: fix.lon, late: true };
  }

  /** The source says why no report will come, or with nothing that one may come again. */
  fail(problem: string | undefined): void {
    this.problem = problem;
  }

  /** `before` is the disarmed state that has just been left. */
  onArmed(before: Pick<ControlState, 'airborne' | 'stopHolds' | 'reason'>, nowMs: number): void {
    // Whoever arms again after a lost link or a fault is out there, and needs the way back.
    const newDrive = (before.stopHolds || before.reason === 'stop') && !before.airborne;
    if (this.home && !newDrive) return;
    const fix = this.status(nowMs) === 'ok' ? this.last?.fix : undefined;
    // An aircraft that is first met in the air was not armed here.
    this.home = fix && !before.airborne ? { lat: fix.lat, lon: fix.lon } : 'wanted';
  }

  view(nowMs: number): PositionTelemetry {
    const { source, last, home } = this;
    const status = this.status(nowMs);
    const position: PositionTelemetry = { source, status };
    if (status === 'missing') position.problem = this.problem ?? SILENT[source];
    else if (this.heard?.satellites !== undefined) position.satellites = this.heard.satellites;
    if (!last) return position;
    position.fix = { ...last.fix, age_s: Math.floor((nowMs - last.atMs) / 1000) };
    if (typeof home !== 'object') return position;
    const { distanceM, bearing } = wayBetween(last.fix, home);
    position.home = { ...home, distance_m: Math.round(distanceM), bearing: Math.round(bearing) % 360 };
    return position;
  }

  private status(nowMs: number): PositionTelemetry['status'] {
    const { heard } = this;
    if (this.problem !== undefined || nowMs - (heard?.atMs ?? this.startMs) > STALE_MS) return 'missing';
    if (!heard) return 'waiting';
    return heard.hasFix ? 'ok' : 'no_fix';
  }
}
