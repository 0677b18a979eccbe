import type { FlightTelemetry } from '../../protocol/telemetry.ts';

const STALE_MS = 3000;

/** Both protocols carry the firmware's own angles, in which nose down is positive. */
export function attitude(roll: number, pitch: number, yaw: number): FlightTelemetry {
  const tenths = (degrees: number): number => Math.round(degrees * 10) / 10 || 0;
  return { attitude: { roll: tenths(roll), pitch: tenths(-pitch), yaw: tenths((yaw + 360) % 360) } };
}

/** The newest of each part of the telemetry, for as long as the flight controller keeps reporting it. */
export class Readings {
  private readonly parts = new Map<string, { value: unknown; atMs: number }>();
  private changed = false;

  add(reading: FlightTelemetry, atMs: number): void {
    for (const [key, value] of Object.entries(reading)) this.parts.set(key, { value, atMs });
    this.changed = true;
  }

  /** Everything that is still fresh, if there is news since the last call. */
  news(nowMs: number): FlightTelemetry | undefined {
    for (const [key, { atMs }] of this.parts)
      if (nowMs - atMs > STALE_MS) this.changed = this.parts.delete(key);
    if (!this.changed) return undefined;
    this.changed = false;
    return Object.fromEntries([...this.parts].map(([key, { value }]) => [key, value]));
  }
}
