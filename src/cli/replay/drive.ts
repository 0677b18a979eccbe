/** One drive, from arming to disarming, reduced to what a summary and its plots need. */
import type { Phase, Reason } from '../../protocol/messages.ts';
import type { Vehicle } from '../../protocol/vehicle.ts';
import { Route } from './route.ts';

const MAX_POINTS = 3000;

export type Point = [seconds: number, value: number | null];

export type Plot =
  | 'outputs'
  | 'inputs'
  | 'link'
  | 'losses'
  | 'speed'
  | 'distance'
  | 'altitude'
  | 'temperatures'
  | 'battery'
  | 'current'
  | 'undervoltage'
  | 'soc'
  | 'signal';

/** Halves a long series, but keeps the highest and lowest point of each stretch: they matter most. */
function thin(points: Point[]): Point[] {
  const kept: Point[] = [];
  for (let i = 0; i < points.length; i += 8) {
    const stretch = points.slice(i, i + 8);
    const byValue = stretch.toSorted(
      (a, b) => (a[1] ?? Number.NEGATIVE_INFINITY) - (b[1] ?? Number.NEGATIVE_INFINITY),
    );
    kept.push(...stretch.filter((point) => [byValue[0], byValue.at(-1), stretch.at(-1)].includes(point)));
  }
  return kept;
}

export class Drive {
  seconds = 0;
  readonly changes: { seconds: number; state: Phase; reason: Reason; detail?: string | undefined }[] = [];
  readonly plots = new Map<Plot, Map<string, Point[]>>();
  readonly route = new Route();

  constructor(
    readonly vehicle: Vehicle,
    readonly wall: string,
    private readonly startMs: number,
  ) {}

  get ended(): boolean {
    return this.changes.at(-1)?.state === 'disarmed';
  }

  /** Moves the drive's clock on. Whatever is noted next happened then. */
  reach(atMs: number): void {
    if (!this.ended) this.seconds = Math.max(this.seconds, (atMs - this.startMs) / 1000);
  }

  change(state: Phase, reason: Reason, detail: string | undefined): void {
    if (!this.ended) this.changes.push({ seconds: this.seconds, state, reason, detail });
  }

  note(plot: Plot, name: string, value: number | null): void {
    const series = this.plots.get(plot) ?? new Map<string, Point[]>();
    const points = series.get(name) ?? [];
    if (points.at(-1)?.[1] === value) return;
    points.push([this.seconds, value]);
    this.plots.set(plot, series.set(name, points.length > MAX_POINTS ? thin(points) : points));
  }

  /** The highest value in a plot, and whose it was. */
  peak(plot: Plot): { name: string; value: number } | undefined {
    const all = [...(this.plots.get(plot) ?? [])].flatMap(([name, points]) =>
      points.flatMap(([, value]) => (value === null ? [] : [{ name, value }])),
    );
    return all.sort((a, b) => b.value - a.value)[0];
  }
}
