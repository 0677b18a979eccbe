/** Unlike `performance.now`, it reads the same in every process. */
export function sharedNowMs(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
