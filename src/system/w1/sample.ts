/** What is known of one thermometer, and how a reading changes it. */
import type { Reading } from './scratchpad.ts';

/** A sensor that really is at a power-on value came there by small steps. */
const BELIEVABLE_STEP_C = 2;

export interface Sample {
  /** The last good reading. */
  celsius?: number;
  /** When that was taken or, before the first, when the sensor appeared. */
  atMs: number;
  staleAfterMs: number;
  /** Why the latest try gave nothing. */
  problem?: string | undefined;
  /** The reading may be a power-on value: good enough to show, but no proof of cooling. */
  doubtful?: true | undefined;
}

export function record(sample: Sample, reading: Reading, atMs: number): void {
  if ('problem' in reading) {
    sample.problem = reading.problem;
    return;
  }
  const { celsius, doubtful } = reading;
  const jumped = sample.celsius !== undefined && sample.celsius - celsius > BELIEVABLE_STEP_C;
  if (doubtful && jumped) sample.problem = 'power-on value';
  else Object.assign(sample, { celsius, doubtful, atMs, problem: undefined });
}
