/** Places on the earth, taken as a sphere. That is out by at most 0.6 % of a distance. */

/** Degrees, WGS 84: north and east are positive. */
export interface Place {
  lat: number;
  lon: number;
}

const EARTH_RADIUS_M = 6_371_000;
const RADIANS = Math.PI / 180;
/** A receiver with no fix often says 0, 0, which is open sea. */
const NOWHERE_DEGREES = 0.001;

/** Whether something from outside is a place that a vehicle can be at. */
export function isPlace(value: unknown): value is Place {
  const { lat, lon } = (value ?? {}) as Partial<Record<keyof Place, unknown>>;
  if (typeof lat !== 'number' || typeof lon !== 'number') return false;
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && Math.hypot(lat, lon) > NOWHERE_DEGREES;
}

/** Along the great circle. The bearing is in degrees from true north, as seen from `from`. */
export function wayBetween(from: Place, to: Place): { distanceM: number; bearing: number } {
  const [fromLat, toLat, turn] = [from.lat * RADIANS, to.lat * RADIANS, (to.lon - from.lon) * RADIANS];
  const east = Math.cos(toLat) * Math.sin(turn);
  const north = Math.cos(fromLat) * Math.sin(toLat) - Math.sin(fromLat) * Math.cos(toLat) * Math.cos(turn);
  const up = Math.sin(fromLat) * Math.sin(toLat) + Math.cos(fromLat) * Math.cos(toLat) * Math.cos(turn);
  return {
    distanceM: EARTH_RADIUS_M * Math.atan2(Math.hypot(east, north), up),
    bearing: (Math.atan2(east, north) / RADIANS + 360) % 360,
  };
}

/** As a map's search field takes it. */
export function placeText({ lat, lon }: Place): string {
  return `${lat.toFixed(6)}, ${lon.toFixed(6)}`;
}

export function distanceText(distanceM: number): string {
  if (distanceM < 999.5) return `${Math.round(distanceM)} m`;
  return `${Number((distanceM / 1000).toPrecision(3))} km`;
}

export function speedText(metresPerSecond: number): string {
  const kmh = metresPerSecond * 3.6;
  return `${kmh.toFixed(kmh < 9.95 ? 1 : 0)} km/h`;
}
