/** What every benchmark shares: running its parts, percentiles, and the report. */
import { cpus, release } from 'node:os';
import { table } from '../src/system/text.ts';
import { cleanUp } from '../test/support/cleanup.ts';

export function percentile(samples: number[], share: number) {
  return samples.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * samples.length) - 1)];
}

export const p50 = (samples: number[]) => percentile(samples, 0.5);
export const p99 = (samples: number[]) => percentile(samples, 0.99);

export function median(values: number[]) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** A size that the environment may set. */
export function setting(name: string, usual: number) {
  const value = Number(process.env[name] ?? usual);
  if (!Number.isInteger(value) || value < 1) throw new Error(`${name} must be a whole number above 0.`);
  return value;
}

export function figure(value: number) {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(value < 1 ? 2 : 3);
}

export function print(title: string, rows: unknown[][]) {
  const text = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? figure(cell) : String(cell))));
  console.log(`\n${title}\n${table(text)}`);
}

/** Runs something, and then ends all that it started. */
export async function alone<T>(work: () => Promise<T>) {
  try {
    return await work();
  } finally {
    await cleanUp();
  }
}

/** Contenders have sessions of their own, which Ctrl-C does not reach. */
function interrupt() {
  // The measurement in hand fails as its parts end, and must not cut the rest of them short.
  process.on('uncaughtException', () => {});
  cleanUp().finally(() => process.exit(1));
}

/** Runs the parts named on the command line, or all of them. */
export async function runParts(parts: Record<string, () => Promise<void>>) {
  const asked = process.argv.slice(2);
  const unknown = asked.find((name) => !Object.hasOwn(parts, name));
  if (unknown) throw new Error(`There is no part "${unknown}". There are: ${Object.keys(parts).join(', ')}.`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, interrupt);
  console.log(`${cpus().length} × ${cpus()[0].model}, Linux ${release()}, Node ${process.version}`);
  for (const name of asked.length > 0 ? asked : Object.keys(parts)) await alone(parts[name]);
  // node-datachannel's threads would keep the process alive.
  process.exit();
}
