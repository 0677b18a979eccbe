/** CLOCK_MONOTONIC in fractional milliseconds: the same in every process, and unaffected by wall clock jumps. */
export function nowMs(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}
