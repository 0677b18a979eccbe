/** From samples and the time to each sensor's status, and to what must happen to the vehicle. Pure. */
import type { SensorsConfig } from '../config/sections/sensors.ts';
import type { SensorReading } from '../protocol/telemetry.ts';
import type { Channel } from '../protocol/vehicle.ts';

/** A throttle that is held open must not jump when its motor has cooled. */
const RECOVERY_PER_S = 0.1;

export interface Sample {
  /** The last good reading. */
  celsius?: number;
  /** When that was taken or, before the first, when the sensor appeared. */
  atMs: number;
  staleAfterMs: number;
  /** Why the latest try gave nothing. */
  problem?: string | undefined;
}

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

type Rule = SensorsConfig[string];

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
  private readonly heat = new Map<string, Heat>();
  private travel = new Map<string, number>();
  private atMs = 0;

  constructor(
    private readonly rules: SensorsConfig,
    private readonly channels: readonly Channel[],
  ) {}

  /** The named sensors come first, in the config's order. */
  review(samples: ReadonlyMap<string, Sample>, nowMs: number): Verdict {
    const rules = Object.entries(this.rules);
    const named = rules.map(([name, rule]) =>
      this.weigh(rule, show(rule.id, name, samples.get(rule.id), nowMs)),
    );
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
  private weigh(rule: Rule, sensor: JudgedReading): JudgedReading {
    const { celsius } = sensor;
    const before = this.heat.get(rule.id) ?? { warning: false, limit: false };
    if (celsius === null) return before.limit ? { ...sensor, held: true } : sensor;
    const warning = isOver(rule.warn_c, rule, celsius, before.warning);
    const limit = isOver(rule.limit_c, rule, celsius, before.limit);
    this.heat.set(rule.id, { warning, limit });
    return { ...sensor, status: limit ? 'limit' : warning ? 'warning' : 'ok' };
  }

  private derate(rules: Rule[], nowMs: number): Record<string, number> {
    const regained = (RECOVERY_PER_S * (nowMs - this.atMs)) / 1000;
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
