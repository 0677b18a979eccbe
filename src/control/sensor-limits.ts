/** What warnings and limits do, whatever is measured. Values here are worse the higher they are. Pure. */
import type { Channel } from '../protocol/vehicle.ts';

/** A throttle that is held open must not jump when its limit lifts. */
const RECOVERY_PER_S = 0.1;
/** Noise can pass for a reading, so one proves nothing. */
const GOOD_READINGS_TO_LIFT = 3;

/** The keys that every sensor's table has. */
export interface Response {
  action: 'warn' | 'derate' | 'disarm';
  channels?: string[] | undefined;
  travel: number;
}

export interface Limit extends Response {
  id: string;
  warnAt: number | undefined;
  limitAt: number | undefined;
  hysteresis: number;
  /** Why the vehicle is disarmed, when this does it. */
  fault: string;
}

export interface Evidence {
  value: number;
  /** A reading is weighed many times, and known again by this. */
  atMs: number;
  /** It can raise a warning or a limit, but not end one. */
  doubtful?: boolean | undefined;
  /** A later try has failed, so it is no step towards lifting a limit. */
  outdated?: boolean;
}

export interface Outcome {
  /** Why the vehicle must stay disarmed, if it must. */
  fault: string | null;
  /** The share of its travel that each derated channel keeps. */
  travel: Record<string, number>;
}

interface Reached {
  warning: boolean;
  limit: boolean;
}

/** What one agent must hand to the next, so that a new agent frees nothing. */
export interface Memory {
  heat?: Record<string, Reached> | undefined;
  travel?: Record<string, number> | undefined;
}

/** The channels that a rule derates. */
export function deratedBy(rule: Response, channels: readonly Channel[]): string[] {
  return rule.channels ?? channels.filter(({ throttle }) => throttle).map(({ name }) => name);
}

function isOver(level: number | undefined, { hysteresis }: Limit, value: number, wasOver: boolean): boolean {
  if (level === undefined) return false;
  return wasOver ? value > level - hysteresis : value >= level;
}

export class SensorLimits {
  private readonly reached: Map<string, Reached>;
  /** By id: its good readings in a row, and when the last was taken. */
  private readonly recovering = new Map<string, { readings: number; atMs: number }>();
  private travel: Map<string, number>;
  private atMs: number | undefined;

  constructor(
    private readonly limits: readonly Limit[],
    private readonly channels: readonly Channel[],
    { heat = {}, travel = {} }: Memory,
  ) {
    this.reached = new Map(Object.entries(heat));
    this.travel = new Map(Object.entries(travel));
  }

  get memory(): Memory {
    return { heat: Object.fromEntries(this.reached), travel: Object.fromEntries(this.travel) };
  }

  /** Only a reading changes what has been reached: a sensor that has melted off its wire is not a cool one. */
  weigh(rule: Limit, evidence: Evidence | undefined): 'ok' | 'warning' | 'limit' {
    let { warning, limit } = this.reached.get(rule.id) ?? { warning: false, limit: false };
    const good = evidence && !isOver(rule.limitAt, rule, evidence.value, true) ? evidence : undefined;
    const recovered = this.countGood(rule.id, good) >= GOOD_READINGS_TO_LIFT;
    if (evidence) {
      warning = (warning && evidence.doubtful) || isOver(rule.warnAt, rule, evidence.value, warning);
      limit = limit ? !recovered : isOver(rule.limitAt, rule, evidence.value, false);
      this.reached.set(rule.id, { warning, limit });
    }
    return limit ? 'limit' : warning ? 'warning' : 'ok';
  }

  outcome(nowMs: number): Outcome {
    const acting = (action: Limit['action']): Limit[] =>
      this.limits.filter((rule) => rule.action === action && this.reached.get(rule.id)?.limit);
    const faults = acting('disarm').map(({ fault }) => fault);
    return { fault: faults.join('; ') || null, travel: this.derate(acting('derate'), nowMs) };
  }

  /** Anything but a sure, good reading starts the count again. */
  private countGood(id: string, good: Evidence | undefined): number {
    if (!good || good.doubtful || good.outdated) {
      this.recovering.delete(id);
      return 0;
    }
    const before = this.recovering.get(id);
    const readings = (before?.readings ?? 0) + Number(good.atMs !== before?.atMs);
    this.recovering.set(id, { readings, atMs: good.atMs });
    return readings;
  }

  private derate(rules: Limit[], nowMs: number): Record<string, number> {
    const regained = (RECOVERY_PER_S * (nowMs - (this.atMs ?? nowMs))) / 1000;
    const travel = new Map<string, number>();
    for (const [name, share] of this.travel) if (share + regained < 1) travel.set(name, share + regained);
    for (const rule of rules) {
      for (const name of deratedBy(rule, this.channels))
        travel.set(name, Math.min(travel.get(name) ?? 1, rule.travel));
    }
    this.travel = travel;
    this.atMs = nowMs;
    return Object.fromEntries([...travel].map(([name, share]) => [name, Math.round(share * 1000) / 1000]));
  }
}

/** Every fault, and for each channel the least travel. */
export function strictest(outcomes: readonly Outcome[]): Outcome {
  const travel = new Map<string, number>();
  for (const [name, share] of outcomes.flatMap((outcome) => Object.entries(outcome.travel)))
    travel.set(name, Math.min(travel.get(name) ?? 1, share));
  const faults = outcomes.flatMap(({ fault }) => fault ?? []);
  return { fault: faults.join('; ') || null, travel: Object.fromEntries(travel) };
}
