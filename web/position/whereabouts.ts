/** What the page knows of where a vehicle is and has been. Plain data, so that it can be stored. */
import { type Place, wayBetween } from '../../src/protocol/geo.ts';
import type { Fix, PositionTelemetry } from '../../src/protocol/telemetry.ts';

export const MAX_TRACK = 600;
/** A fix wanders by about this much at a standstill. */
const FIRST_STEP_M = 2;
/** With no fix for longer, nobody knows which way it went. */
const GAP_MS = 5000;
/** After a gap of this length or width it is another outing. */
const NEW_TRACK_MS = 30 * 60_000;
const NEW_TRACK_M = 5000;

export interface TrackPoint extends Place {
  /** The way to here from the point before is not known. */
  gap?: true;
}

export interface Whereabouts {
  fix: Fix;
  /** When it was there, by this device's clock: a board's own may be years out. */
  atMs: number;
  home?: (Place & { late?: true }) | undefined;
  /** Oldest first. The fix may be up to `stepM` beyond its end. */
  track: TrackPoint[];
  stepM: number;
}

function halved(track: readonly TrackPoint[]): TrackPoint[] {
  return track.flatMap((point, i) => {
    if (i % 2 === 1) return [];
    return track[i - 1]?.gap ? { ...point, gap: true } : point;
  });
}

function extended(
  known: Whereabouts | undefined,
  fix: Fix,
  atMs: number,
): Pick<Whereabouts, 'track' | 'stepM'> {
  const here = { lat: fix.lat, lon: fix.lon };
  const end = known?.track.at(-1);
  const fresh = { track: [here], stepM: FIRST_STEP_M };
  if (!known || !end) return fresh;
  const { distanceM } = wayBetween(end, here);
  const sinceMs = atMs - known.atMs;
  if (sinceMs > NEW_TRACK_MS || distanceM > NEW_TRACK_M + known.stepM) return fresh;
  if (distanceM < known.stepM) return known;
  const track = [...known.track, sinceMs > GAP_MS ? { ...here, gap: true as const } : here];
  return track.length > MAX_TRACK ? { track: halved(track), stepM: 2 * known.stepM } : { ...known, track };
}

/** A vehicle that has restarted and has no fix yet takes nothing away. */
export function updated(
  known: Whereabouts | undefined,
  { fix: reported, home }: PositionTelemetry,
  nowMs: number,
): Whereabouts | undefined {
  if (!reported) return known;
  const { age_s, ...fix } = reported;
  const atMs = nowMs - 1000 * age_s;
  // A new agent's inherited fix can be a moment older than ours. Ours is not newer if the clock was put back.
  if (known && age_s > 0 && atMs < known.atMs && known.atMs <= nowMs) return known;
  const { track, stepM } = extended(known, fix, atMs);
  return { fix, atMs, home, track, stepM };
}
