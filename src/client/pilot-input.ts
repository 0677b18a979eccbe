import type { Frame } from '../protocol/messages.ts';
import type { Axis } from '../protocol/vehicle.ts';
import { Stops } from './stops.ts';

export type FrameInput = Omit<Frame, 'type' | 'seq' | 'tick'>;
export type Axes = Partial<Record<Axis, number>>;

export interface Reading {
  axes: Axes;
  levers: Axis[];
  /** Some of this input is out of view, or held back. */
  masked?: boolean | undefined;
}

type Source = 'buttons' | 'gamepad' | 'touch' | 'guide';

/** No input may hide another from the arming check: a lever always wins, and otherwise the larger deflection. */
function merge({ buttons, gamepad, touch, guide }: Partial<Record<Source, Reading>>): Reading {
  const axes = { ...buttons?.axes, ...gamepad?.axes };
  const levers = gamepad?.levers ?? [];
  const onScreen = [touch, guide].flatMap((each) => Object.entries(each?.axes ?? {}));
  for (const [axis, value] of onScreen as [Axis, number][]) {
    if (!levers.includes(axis) && Math.abs(value) >= Math.abs(axes[axis] ?? 0)) axes[axis] = value;
  }
  // A thousandth of the travel is half a microsecond.
  for (const axis of Object.keys(axes) as Axis[]) axes[axis] = Math.round((axes[axis] ?? 0) * 1000) / 1000;
  return {
    axes,
    levers: [...new Set([...levers, ...(guide?.levers ?? [])])],
    masked: gamepad?.masked || undefined,
  };
}

/** What the pilot is doing, from every kind of input. Each frame carries all of it. */
export class PilotInput {
  /** What is not urgent may wait a moment for the next frame. */
  private tell: (urgent: boolean) => void = () => {};
  private picture: number | undefined;
  readonly stops = new Stops(() => this.onChange());
  private readonly held = new Set<string>();
  private readonly pulls = new Map<string, number>();
  private presses: Record<string, number> = {};
  private repeats: Record<string, number> = {};
  private readonly sources: Partial<Record<Source, Reading>> = {};
  private merged: Reading = { axes: {}, levers: [] };
  private arms = 0;
  private retakes = 0;
  private allows: number | undefined;

  keyDown(code: string, repeat: boolean): void {
    const counts = repeat ? this.repeats : this.presses;
    counts[code] = (counts[code] ?? 0) + 1;
    this.held.add(code);
    this.onChange();
  }

  keyUp(code: string): void {
    if (this.held.delete(code)) this.onChange();
  }

  /** How far a trigger is pulled. It counts only while the trigger is held as a key. */
  pull(code: string, share: number): void {
    if ((this.pulls.get(code) ?? 1) === share) return;
    if (share === 1) this.pulls.delete(code);
    else this.pulls.set(code, share);
    this.tell(false);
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

  setAxes(source: Source, reading: Reading): void {
    this.sources[source] = reading;
    this.merged = merge(this.sources);
    this.tell(false);
  }

  arm(): void {
    this.arms++;
    this.stops.noteArming();
    this.onChange();
  }

  retake(): void {
    this.retakes++;
    this.stops.noteArming();
    this.onChange();
  }

  allowScripts(): void {
    this.allows = (this.allows ?? 0) + 1;
    this.onChange();
  }

  /** Counts start again with each session, so nothing pressed while offline takes effect later, but a recent Stop. */
  attach(tell: (urgent: boolean) => void): void {
    this.tell = tell;
    this.picture = undefined;
    this.presses = {};
    this.repeats = {};
    this.arms = 0;
    this.retakes = 0;
    this.allows = undefined;
    this.stops.onOpen();
  }

  detach(): void {
    this.tell = () => {};
    this.stops.onClose();
  }

  /** When the picture on show left the encoder, on the agent's clock. It goes with the next frame. */
  seePicture(tick: number): void {
    this.picture = Math.round(tick);
  }

  /** The part of the frame with this `seq`. */
  forFrame(seq: number): FrameInput {
    const { presses, repeats, arms: arm, retakes: retake } = this;
    const pulls = [...this.pulls].filter(([code]) => this.held.has(code));
    return {
      held: [...this.held],
      ...(pulls.length > 0 && { pulls: Object.fromEntries(pulls) }),
      presses,
      repeats,
      ...this.merged,
      arm,
      retake,
      allow: this.allows,
      picture: this.picture,
      ...this.stops.forFrame(seq),
    };
  }

  protected onChange(): void {
    this.tell(true);
  }
}
