/** From samples and the time to each sensor's status, and to what must happen to the vehicle. Pure. */
import type { SensorReading } from '../protocol/telemetry.ts';
import type { Channel } from '../protocol/vehicle.ts';
import type { Sample } from '../system/w1/sample.ts';

/** A throttle that is held open must not jump when its motor has cooled. */
const RECOVERY_PER_S = 0.1;
/** Noise can pass the CRC, so one reading proves nothing. */
const COOL_READINGS_TO_LIFT = 3;

export interface JudgedReading extends SensorReading {
  /** Why a stale sensor has no reading. */
  problem?: string;
  /** It has no reading, and its last one was over the limit, so the limit's action holds. */
  held?: true;
}

export interface Verdict {
  sensors: JudgedReading[];
  /** Why the vehicle must stay disarmed, if it must. */
  fault: string | null;
  /** The share of its travel that each derated channel keeps. */
  travel: Record<string, number>;
}

/** What one judge must hand to the next, so that a new agent frees nothing. */
export interface Memory {
  heat?: Record<string, Heat> | undefined;
  travel?: Record<string, number> | undefined;
}

/** A sensor's table in the config. */
export interface Rule {
  id: string;
  warn_c?: number | undefined;
  limit_c?: number | undefined;
  action: 'warn' | 'derate' | 'disarm';
  channels?: string[] | undefined;
  travel: number;
  hysteresis_c: number;
}

interface Heat {
  warning: boolean;
  limit: boolean;
}

/** The channels that a rule derates. */
export function deratedBy(rule: Rule, channels: readonly Channel[]): string[] {
  return rule.channels ?? channels.filter(({ throttle }) => throttle).map(({ name }) => name);
}

function isOver(levelC: number | undefined, rule: Rule, celsius: number, wasOver: boolean): boolean {
  if (levelC === undefined) return false;
  return wasOver ? celsius > levelC - rule.hysteresis_c : celsius >= levelC;
}

function show(id: string, name: string, sample: Sample | undefined, nowMs: number): JudgedReading {
  if (!sample) return { id, name, celsius: null, status: 'missing' };
  if (nowMs - sample.atMs > sample.staleAfterMs)
    return { id, name, celsius: null, status: 'stale', problem: sample.problem ?? 'no answer' };
  const { celsius = null } = sample;
  return { id, name, celsius, status: celsius === null ? 'waiting' : 'ok' };
}

export class Judge {
  private readonly heat: Map<string, Heat>;
  /** By sensor id: its cool readings in a row, and when the last was taken. */
  private readonly cooling = new Map<string, { readings: number; atMs: number }>();
  private travel: Map<string, number>;
  private atMs: number | undefined;

  constructor(
    private readonly rules: Readonly<Record<string, Rule>>,
    private readonly channels: readonly Channel[],
    { heat = {}, travel = {} }: Memory = {},
  ) {
    this.heat = new Map(Object.entries(heat));
    this.travel = new Map(Object.entries(travel));
  }

  get memory(): Memory {
    return { heat: Object.fromEntries(this.heat), travel: Object.fromEntries(this.travel) };
  }

  /** The named sensors come first, in the config's order. */
  review(samples: ReadonlyMap<string, Sample>, nowMs: number): Verdict {
    const rules = Object.entries(this.rules);
    const named = rules.map(([name, rule]) => {
      const sample = samples.get(rule.id);
      return this.weigh(rule, show(rule.id, name, sample, nowMs), sample);
    });
    const others = [...samples.keys()].filter((id) => !named.some((sensor) => sensor.id === id)).sort();
    const tripped = rules.filter(([, { id }]) => this.heat.get(id)?.limit);
    const faults = tripped
      .filter(([, { action }]) => action === 'disarm')
      .map(([name, { limit_c }]) => `${name} reached its limit of ${limit_c} °C`);
    const derating = tripped.map(([, rule]) => rule).filter(({ action }) => action === 'derate');
    return {
      sensors: [...named, ...others.map((id) => show(id, id, samples.get(id), nowMs))],
      fault: faults.join('; ') || null,
      travel: this.derate(derating, nowMs),
    };
  }

  /** Only a reading changes the heat: a sensor that has melted off its wire is not a cool one. */
  private weigh(rule: Rule, sensor: JudgedReading, sample: Sample | undefined): JudgedReading {
    const { celsius } = sensor;
    const before = this.heat.get(rule.id) ?? { warning: false, limit: false };
    const cool = celsius !== null && !isOver(rule.limit_c, rule, celsius, true);
    const cooled = this.countCool(rule.id, cool ? sample : undefined) >= COOL_READINGS_TO_LIFT;
    if (celsius === null) return before.limit ? { ...sensor, held: true } : sensor;
    const warning =
      (before.warning && sample?.doubtful) || isOver(rule.warn_c, rule, celsius, before.warning);
    const limit = before.limit ? !cooled : isOver(rule.limit_c, rule, celsius, false);
    this.heat.set(rule.id, { warning, limit });
    return { ...sensor, status: limit ? 'limit' : warning ? 'warning' : 'ok' };
  }

  /** A sample is reviewed many times but counts once. Anything but a sure, cool reading starts the count again. */
  private countCool(id: string, cool: Sample | undefined): number {
    if (!cool || cool.doubtful || cool.problem !== undefined) {
      this.cooling.delete(id);
      return 0;
    }
    const before = this.cooling.get(id);
    const readings = (before?.readings ?? 0) + Number(cool.atMs !== before?.atMs);
    this.cooling.set(id, { readings, atMs: cool.atMs });
    return readings;
  }

  private derate(rules: Rule[], nowMs: number): Record<string, number> {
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
