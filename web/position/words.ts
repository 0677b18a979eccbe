/** The position, in words for the pilot. */
import { distanceText, wayBetween } from '../../src/protocol/geo.ts';
import type { PositionTelemetry } from '../../src/protocol/telemetry.ts';
import type { Whereabouts } from './whereabouts.ts';

const WINDS = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'];
/** Any nearer, and the bearing is only the fix's own wander. */
const BEARING_FROM_M = 3;

export function ageText(ageMs: number): string {
  const seconds = Math.max(0, Math.floor(ageMs / 1000));
  if (seconds < 60) return `${seconds} s ago`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ago`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} h ${minutes % 60} min ago` : `${Math.floor(hours / 24)} days ago`;
}

export function bearingText(degrees: number): string {
  return `${String(Math.round(degrees) % 360).padStart(3, '0')}° ${WINDS[Math.round(degrees / 45) % 8]}`;
}

/** `back` is the pilot's way, from the vehicle. `out` is a searcher's, from the arming point. */
export function wayText({ fix, home }: Whereabouts, which: 'back' | 'out'): string {
  if (!home) return '';
  const { distanceM, bearing } = which === 'back' ? wayBetween(fix, home) : wayBetween(home, fix);
  return `${distanceText(distanceM)}${distanceM < BEARING_FROM_M ? '' : ` · ${bearingText(bearing)}`}`;
}

/** `live` is missing while the vehicle is not heard. */
export function receiverText(live: PositionTelemetry | undefined): string {
  if (!live) return '';
  const { status, satellites } = live;
  const count = satellites === undefined ? '' : `${satellites} satellite${satellites === 1 ? '' : 's'}`;
  if (status === 'ok') return count;
  if (status === 'no_fix') return `No fix${count && ` · ${count}`}`;
  return status === 'waiting' ? 'Waiting for GPS' : 'No GPS';
}
