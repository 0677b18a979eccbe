import type { FlightReport } from '../../../pipe/messages.ts';
import type { FlightTelemetry } from '../../../protocol/telemetry.ts';

/** A part that is `undefined` can no longer be told. */
export type Reading = { [Part in keyof FlightReport]?: FlightReport[Part] | undefined };

export const SILENT_MS = 3000;
/** A pilot may walk up to a craft that is shown as disarmed, so these go stale sooner. */
const STATE_PARTS = ['armed', 'blockers', 'rescue'];
const STATE_STALE_MS = 1000;
/** Silence is told again and again, for an agent that has started since. */
const REPEAT_MS = 1000;

/** Both protocols carry the firmware's own angles, in which nose down is positive. */
export function attitude(roll: number, pitch: number, yaw: number): FlightTelemetry {
  const tenths = (degrees: number): number => Math.round(degrees * 10) / 10 || 0;
  return { attitude: { roll: tenths(roll), pitch: tenths(-pitch), yaw: tenths((yaw + 360) % 360) } };
}

/** The newest of each part of the telemetry, for as long as the flight controller keeps reporting it. */
export class Readings {
  private readonly parts = new Map<string, { value: unknown; atMs: number }>();
  private changed = false;
  private toldAtMs = Number.NEGATIVE_INFINITY;

  /** Silence is counted from `heardAtMs`. */
  constructor(private heardAtMs: number) {}

  add(reading: Reading, atMs: number): void {
    for (const [key, value] of Object.entries(reading)) {
      if (value === undefined) this.parts.delete(key);
      else this.parts.set(key, { value, atMs });
    }
    this.heardAtMs = atMs;
    this.changed = true;
  }

  /** Everything that is still fresh, if there is news since the last call. */
  news(nowMs: number): FlightReport | undefined {
    for (const [key, { atMs }] of this.parts)
      if (nowMs - atMs > (STATE_PARTS.includes(key) ? STATE_STALE_MS : SILENT_MS))
        this.changed = this.parts.delete(key);
    const silent = nowMs - this.heardAtMs > SILENT_MS;
    if (!this.changed && !(silent && nowMs - this.toldAtMs >= REPEAT_MS)) return undefined;
    this.changed = false;
    this.toldAtMs = nowMs;
    const news = Object.fromEntries([...this.parts].map(([key, { value }]) => [key, value]));
    // Told once, since the agent takes its age from when it comes.
    this.parts.delete('gps');
    return silent ? { silent } : news;
  }
}
