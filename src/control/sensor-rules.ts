/** From samples and the time to each thermometer's status, and to what must happen to the vehicle. Pure. */
import type { SensorReading } from '../protocol/telemetry.ts';
import type { Channel } from '../protocol/vehicle.ts';
import type { Sample } from '../system/w1/sample.ts';
import { type Limit, type Memory, type Outcome, type Response, SensorLimits } from './sensor-limits.ts';

export interface JudgedReading extends SensorReading {
  /** Why a stale sensor has no reading. */
  problem?: string;
  /** It has no reading, and its last one was over the limit, so the limit's action holds. */
  held?: true;
}

export interface Verdict extends Outcome {
  sensors: JudgedReading[];
}

/** A sensor's table in the config. */
export interface Rule extends Response {
  id: string;
  warn_c?: number | undefined;
  limit_c?: number | undefined;
  hysteresis_c: number;
}

function show(id: string, name: string, sample: Sample | undefined, nowMs: number): JudgedReading {
  if (!sample) return { id, name, celsius: null, status: 'missing' };
  if (nowMs - sample.atMs > sample.staleAfterMs)
    return { id, name, celsius: null, status: 'stale', problem: sample.problem ?? 'no answer' };
  const { celsius = null } = sample;
  return { id, name, celsius, status: celsius === null ? 'waiting' : 'ok' };
}

export class Judge {
  private readonly rules: (Limit & { name: string })[];
  private readonly limits: SensorLimits;

  constructor(rules: Readonly<Record<string, Rule>>, channels: readonly Channel[], memory: Memory = {}) {
    this.rules = Object.entries(rules).map(([name, { warn_c, limit_c, hysteresis_c, ...rest }]) => ({
      ...rest,
      name,
      warnAt: warn_c,
      limitAt: limit_c,
      hysteresis: hysteresis_c,
      fault: `${name} reached its limit of ${limit_c} °C`,
    }));
    this.limits = new SensorLimits(this.rules, channels, memory);
  }

  get memory(): Memory {
    return this.limits.memory;
  }

  /** The named sensors come first, in the config's order. */
  review(samples: ReadonlyMap<string, Sample>, nowMs: number): Verdict {
    const named = this.rules.map((rule) => {
      const sample = samples.get(rule.id);
      return this.weigh(rule, show(rule.id, rule.name, sample, nowMs), sample);
    });
    const others = [...samples.keys()].filter((id) => !named.some((sensor) => sensor.id === id)).sort();
    return {
      sensors: [...named, ...others.map((id) => show(id, id, samples.get(id), nowMs))],
      ...this.limits.outcome(nowMs),
    };
  }

  private weigh(rule: Limit, sensor: JudgedReading, sample: Sample | undefined): JudgedReading {
    if (!sample || sensor.celsius === null)
      return this.limits.weigh(rule, undefined) === 'limit' ? { ...sensor, held: true } : sensor;
    const { atMs, doubtful, problem } = sample;
    const evidence = { value: sensor.celsius, atMs, doubtful, outdated: problem !== undefined };
    return { ...sensor, status: this.limits.weigh(rule, evidence) };
  }
}
