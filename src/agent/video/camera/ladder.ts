/** The rates and sizes that an encoder runs at, and when it moves between them. No I/O and no clock. */

export interface Step {
  kbps: number;
  /** Of the full width and height. */
  scale: number;
}

/** How long a step is kept at least, before the next one down or up. */
export interface Patience {
  downMs: number;
  upMs: number;
}

/** A Pi's hardware encoder can hang below about 100 kbit/s. */
const LOWEST_KBPS = 150;
const NEXT_SHARE = 0.6;
/** The most of its budget that the stream may take: to move to a step, and to stay there. */
export const LOAD = { move: 0.8, stay: 0.95 };

function scaleFor(share: number): number {
  if (share > 0.5) return 1;
  return share > 0.25 ? 2 / 3 : share > 0.1 ? 1 / 2 : 1 / 3;
}

export class Ladder {
  /** From the configured rate down. */
  private readonly steps: Step[] = [];
  private index = 0;
  private movedAtMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly topKbps: number) {
    this.steps.push({ kbps: topKbps, scale: 1 });
    for (let kbps = topKbps; kbps > LOWEST_KBPS; ) {
      kbps = Math.max(LOWEST_KBPS, 10 * Math.floor((kbps * NEXT_SHARE) / 10));
      this.steps.push({ kbps, scale: scaleFor(kbps / topKbps) });
    }
  }

  get step(): Step {
    return this.steps[this.index] as Step;
  }

  get atTop(): boolean {
    return this.index === 0;
  }

  /** The budget from which the top step is kept, or reached. */
  get neededKbps(): number {
    return this.topKbps / (this.atTop ? LOAD.stay : LOAD.move);
  }

  /** Returns whether it has moved. */
  follow(budgetKbps: number, { downMs, upMs }: Patience, nowMs: number): boolean {
    const fitting = this.steps.findIndex(({ kbps }) => kbps <= budgetKbps * LOAD.move);
    const wanted = fitting === -1 ? this.steps.length - 1 : fitting;
    const keptMs = nowMs - this.movedAtMs;
    const down = wanted > this.index && this.step.kbps > budgetKbps * LOAD.stay && keptMs >= downMs;
    if (!down && !(wanted < this.index && keptMs >= upMs)) return false;
    this.index = wanted;
    this.movedAtMs = nowMs;
    return true;
  }
}
