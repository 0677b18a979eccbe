/** From a battery's readings and the time to its status, and to what must happen to the vehicle. Pure. */
import type { BatteryTelemetry } from '../protocol/telemetry.ts';
import type { Channel } from '../protocol/vehicle.ts';
import { CHEMISTRIES, type ChemistryName, disbelief, percentOf } from './chemistry.ts';
import { type Limit, type Memory, type Outcome, type Response, SensorLimits } from './sensor-limits.ts';

/** How often the battery is read. `sag_s` counts these. */
export const BATTERY_EVERY_MS = 1000;
const STALE_AFTER_MS = 3500;

export type BatteryReading = { volts: number; amps?: number | undefined } | { problem: string };

/** The battery's table in the config. */
export interface BatteryRule extends Response {
  cells: number;
  chemistry: ChemistryName;
  warn_cell_v?: number | undefined;
  limit_cell_v?: number | undefined;
  hysteresis_cell_v?: number | undefined;
  sag_s: number;
}

export interface BatteryVerdict extends Outcome {
  battery: BatteryTelemetry;
}

/** A battery is worse the lower it is, so its limits and values are turned over. Millivolts compare exactly. */
function badness(cellVolts: number): number {
  return -Math.round(cellVolts * 1000);
}

function hundredths(value: number): number {
  return Math.round(value * 100) / 100;
}

export function levelsOf(rule: BatteryRule): { warnV: number; limitV: number; hysteresisV: number } {
  const usual = CHEMISTRIES[rule.chemistry];
  const limitV = rule.limit_cell_v ?? Math.min(usual.limitV, rule.warn_cell_v ?? usual.limitV);
  const warnV = rule.warn_cell_v ?? Math.max(usual.warnV, limitV);
  return { warnV, limitV, hysteresisV: rule.hysteresis_cell_v ?? usual.hysteresisV };
}

export class BatteryJudge {
  private readonly limit: Limit;
  private readonly limits: SensorLimits;
  /** The volts a cell of the latest readings, oldest first. */
  private recent: number[] = [];
  private last: { volts: number; amps?: number | undefined; atMs: number } | undefined;
  private problem: string | undefined;

  constructor(
    private readonly rule: BatteryRule,
    channels: readonly Channel[],
    private readonly startMs: number,
    memory: Memory = {},
  ) {
    const { warnV, limitV, hysteresisV } = levelsOf(rule);
    this.limit = {
      ...rule,
      id: 'battery',
      warnAt: badness(warnV),
      limitAt: badness(limitV),
      hysteresis: -badness(hysteresisV),
      fault: `the battery fell to ${limitV} V a cell`,
    };
    this.limits = new SensorLimits([this.limit], channels, memory);
  }

  get memory(): Memory {
    return this.limits.memory;
  }

  note(reading: BatteryReading, nowMs: number): void {
    if ('problem' in reading) {
      this.problem = reading.problem;
      return;
    }
    const { cells, chemistry, sag_s } = this.rule;
    const why = disbelief(chemistry, reading.volts / cells);
    this.problem = why && `${reading.volts.toFixed(1)} V: ${why}`;
    if (why) return;
    // After a gap it may be another battery.
    const earlier = this.fresh(nowMs) ? this.recent : [];
    this.recent = [...earlier, reading.volts / cells].slice(-(2 * sag_s + 1));
    this.last = { ...reading, atMs: nowMs };
  }

  review(nowMs: number): BatteryVerdict {
    const battery = this.weigh(nowMs);
    return { battery, ...this.limits.outcome(nowMs) };
  }

  private fresh(nowMs: number): BatteryJudge['last'] {
    return this.last && nowMs - this.last.atMs <= STALE_AFTER_MS ? this.last : undefined;
  }

  /** It goes by the middle one of the recent readings, so a sag of `sag_s` is outvoted, and so is a rest that short. */
  private weigh(nowMs: number): BatteryTelemetry {
    const last = this.fresh(nowMs);
    if (!last) return this.withoutReading(nowMs);
    const { cells, chemistry, sag_s } = this.rule;
    const sorted = this.recent.toSorted((a, b) => a - b);
    const steadyV = sorted[sag_s];
    const evidence =
      steadyV === undefined
        ? undefined
        : {
            value: badness(steadyV),
            atMs: last.atMs,
            doubtful: sorted.length <= 2 * sag_s,
            outdated: this.problem !== undefined,
          };
    return {
      status: this.limits.weigh(this.limit, evidence),
      volts: hundredths(last.volts),
      cell_volts: hundredths(last.volts / cells),
      percent: percentOf(chemistry, steadyV ?? Math.max(...sorted)),
      ...(last.amps !== undefined && { amps: hundredths(last.amps) }),
    };
  }

  private withoutReading(nowMs: number): BatteryTelemetry {
    const held = this.limits.weigh(this.limit, undefined) === 'limit';
    const blank = { volts: null, cell_volts: null, percent: null, ...(held && { held }) };
    if (this.problem === undefined && nowMs - this.startMs <= STALE_AFTER_MS)
      return { status: 'waiting', ...blank };
    return { status: this.last ? 'stale' : 'missing', ...blank, problem: this.problem ?? 'no answer' };
  }
}
