import type { Frame, StopCause } from '../../src/protocol/messages.ts';
import type { Axis } from '../../src/protocol/vehicle.ts';

export type HandsState = Omit<Frame, 'type' | 'seq' | 'tick'>;
export type Axes = Partial<Record<Axis, number>>;

/** Where two give the same axis, the later one wins. */
const SOURCES = ['buttons', 'gamepad', 'touch'] as const;
type Source = (typeof SOURCES)[number];

/** What the pilot is doing, from every kind of input. Each frame carries all of it. */
export class Hands {
  onChange: () => void = () => {};
  private readonly held = new Set<string>();
  private presses: Record<string, number> = {};
  private repeats: Record<string, number> = {};
  private readonly sources: Partial<Record<Source, { axes: Axes; levers: Axis[] }>> = {};
  private axes: Axes = {};
  private levers: Axis[] = [];
  private arms = 0;
  private stops = 0;
  private why: StopCause = 'stop';

  keyDown(code: string, repeat: boolean): void {
    const counts = repeat ? this.repeats : this.presses;
    counts[code] = (counts[code] ?? 0) + 1;
    this.held.add(code);
    this.onChange();
  }

  keyUp(code: string): void {
    if (this.held.delete(code)) this.onChange();
  }

  /** A press with no hold, as from a button on the page. */
  tap(code: string): void {
    this.presses[code] = (this.presses[code] ?? 0) + 1;
    this.onChange();
  }

  release(codes: Iterable<string>): void {
    for (const code of codes) this.held.delete(code);
    this.onChange();
  }

  setAxes(source: Source, axes: Axes, levers: Axis[] = []): void {
    this.sources[source] = { axes, levers };
    this.axes = {};
    this.levers = [];
    for (const given of SOURCES.flatMap((name) => this.sources[name] ?? [])) {
      Object.assign(this.axes, given.axes);
      this.levers = [...this.levers.filter((axis) => !(axis in given.axes)), ...given.levers];
    }
    this.onChange();
  }

  arm(): void {
    this.arms++;
    this.onChange();
  }

  stop(why: StopCause = 'stop'): void {
    this.stops++;
    this.why = why;
    this.onChange();
  }

  /** Counts start again with each session, so nothing pressed while offline takes effect later. */
  resetCounts(): void {
    this.presses = {};
    this.repeats = {};
    this.arms = 0;
    this.stops = 0;
  }

  state(): HandsState {
    const { presses, repeats, axes, levers, why } = this;
    return { held: [...this.held], presses, repeats, axes, levers, arm: this.arms, stop: this.stops, why };
  }
}
