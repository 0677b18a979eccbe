/** Keeps a vehicle's whereabouts in the browser, for whoever has to go and find it. */
import { isPlace } from '../../src/protocol/geo.ts';
import { MAX_TRACK, type Whereabouts } from './whereabouts.ts';

/** One saved page opens many vehicles, and one proxy may serve several, each under its own path. */
export function storageKey({ hash, pathname }: Pick<Location, 'hash' | 'pathname'>): string {
  const vehicle = new URLSearchParams(hash.slice(1)).get('vehicle');
  return `flybridge.position.${vehicle ? `vehicle.${vehicle}` : pathname}`;
}

export function recall(key: string): Whereabouts | undefined {
  try {
    const { fix, atMs, home, track, stepM } = JSON.parse(localStorage.getItem(key) ?? '') as Whereabouts;
    if (!isPlace(fix) || !Number.isFinite(atMs) || !(stepM > 0)) return undefined;
    return {
      fix,
      atMs,
      stepM,
      home: isPlace(home) ? home : undefined,
      track: track.filter(isPlace).slice(-MAX_TRACK),
    };
  } catch {
    // Nothing is stored, or storage is switched off.
    return undefined;
  }
}
