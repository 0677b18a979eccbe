/** A mobile link's capacity over time, as in Mahimahi's traces: the milliseconds at which 1500 bytes may pass. */
import { readFileSync } from 'node:fs';

export const TRACE_MS = 60_000;

/** Capacity wanders around `kbps`, and now and then stops for up to 0.6 s. */
function generate(kbps: number, seed: number) {
  let state = seed;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const slots = [];
  for (let atMs = 0, level = 0; atMs < TRACE_MS; ) {
    level = 0.85 * level + (random() - 0.5) * 1.2;
    if (random() < 0.015) atMs += 600 * random();
    const gapMs = (8 * 1500) / (kbps * Math.exp(level));
    for (const endMs = atMs + 250; atMs < endMs; atMs += gapMs * 2 * random()) slots.push(Math.round(atMs));
  }
  return slots;
}

/** `path` is the two files' name without `.up` and `.down`. With none, the trace is generated. */
export function loadTrace(path?: string) {
  const read = (way) => readFileSync(`${path}.${way}`, 'utf8').trim().split(/\s+/).map(Number);
  const [up, down] = path ? [read('up'), read('down')] : [generate(1500, 7), generate(5000, 11)];
  const direction = (slots) => ({
    slots_ms: slots.filter((ms) => ms < TRACE_MS + 5000),
    queue_bytes: 250_000,
  });
  return { up: direction(up), down: direction(down) };
}
