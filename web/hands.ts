import type { Frame, StopCause } from '../src/protocol/messages.ts';
import type { Axis } from '../src/protocol/vehicle.ts';

export type HandsState = Omit<Frame, 'type' | 'seq' | 'tick'>;

/** What the pilot is doing, from every kind of input. Each frame carries all of it. */
export class Hands {
  onChange: () => void = () => {};
  private readonly held = new Set<string>();
  private presses: Record<string, number> = {};
  private repeats: Record<string, number> = {};
  private axes: Partial<Record<Axis, number>> = {};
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

  releaseKeys(): void {
    this.held.clear();
    this.onChange();
  }

  setAxes(axes: Partial<Record<Axis, number>>, levers: Axis[] = []): void {
    this.axes = axes;
    this.levers = levers;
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
