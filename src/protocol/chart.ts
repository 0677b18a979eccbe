/** Lays places out on a square, north up, for the page and for a replay. */
import { distanceText, type Place, wayBetween } from './geo.ts';

/** The square runs from 0 to this, both ways. */
export const CHART_SIZE = 100;
/** The share of it that the places may fill. */
const FILLED = 0.76;
/** A fix wanders by a few metres while the vehicle stands still, which must not look like a journey. */
const MIN_SPAN_M = 40;

export interface Chart {
  /** x and y, as SVG takes them. */
  at(place: Place): string;
  /** A round distance, and its length on the chart. */
  scale: { text: string; length: number };
}

/** `places` are all that must be in view. North is true at `origin`, one of them. */
export function chartOf(origin: Place, places: readonly Place[]): Chart {
  // By distance and bearing, so that the date line and the poles are places like any other.
  const metres = (place: Place): [east: number, north: number] => {
    const { distanceM, bearing } = wayBetween(origin, place);
    const angle = (bearing * Math.PI) / 180;
    return [distanceM * Math.sin(angle), distanceM * Math.cos(angle)];
  };
  let [west, east, south, north] = [0, 0, 0, 0];
  for (const [x, y] of places.map(metres))
    [west, east, south, north] = [
      Math.min(west, x),
      Math.max(east, x),
      Math.min(south, y),
      Math.max(north, y),
    ];
  const spanM = Math.max(MIN_SPAN_M, east - west, north - south);
  const perMetre = (FILLED * CHART_SIZE) / spanM;
  const unitM = 10 ** Math.floor(Math.log10(spanM / 2));
  const scaleM = unitM * ([5, 2].find((multiple) => multiple * unitM <= spanM / 2) ?? 1);
  return {
    at(place): string {
      const [x, y] = metres(place);
      return [x - (west + east) / 2, (south + north) / 2 - y]
        .map((offsetM) => (CHART_SIZE / 2 + offsetM * perMetre).toFixed(1))
        .join(' ');
    },
    scale: { text: distanceText(scaleM), length: Math.round(10 * scaleM * perMetre) / 10 },
  };
}
