import type { ControlState } from '../control/state.ts';
import { type Log, sparingly } from '../system/log.ts';

const KEPT_LATENCIES = 1024;

export type Rejection = 'junk' | 'too_large' | 'too_fast';

/** The counts and percentiles in `/api/status`. */
export class Statistics {
  private readonly counts = {
    received: 0,
    lost: 0,
    late: 0,
    rejected: 0,
    junk: 0,
    too_large: 0,
    too_fast: 0,
  };
  private readonly latenciesMs = new Float64Array(KEPT_LATENCIES);
  private latencyCount = 0;
  private readonly warn: ReturnType<typeof sparingly>;

  constructor(log: Log) {
    this.warn = sparingly(log);
  }

  countMessage(): void {
    this.counts.received++;
  }

  reject(why: Rejection, peer: number, sample?: string): void {
    this.counts.rejected++;
    this.counts[why]++;
    this.warn({ peer, why, sample: sample?.slice(0, 40) }, 'Ignored a message');
  }

  countFrame(peer: number, state: ControlState, before: ControlState): void {
    for (const count of ['lost', 'late'] as const) {
      this.counts[count] += (state.peers[peer]?.[count] ?? 0) - (before.peers[peer]?.[count] ?? 0);
    }
  }

  addLatencies(latenciesMs: readonly number[]): void {
    for (const latencyMs of latenciesMs) this.latenciesMs[this.latencyCount++ % KEPT_LATENCIES] = latencyMs;
  }

  summary(): object {
    const sorted = this.latenciesMs.slice(0, this.latencyCount).sort();
    const at = (share: number): number | null => {
      const latencyMs = sorted[Math.ceil(share * sorted.length) - 1];
      return latencyMs === undefined ? null : Math.round(latencyMs * 1000) / 1000;
    };
    return {
      messages: { ...this.counts },
      latency_ms: { samples: sorted.length, p50: at(0.5), p90: at(0.9), p99: at(0.99), max: at(1) },
    };
  }
}
