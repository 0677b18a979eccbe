import { codeOf } from '../../system/errors.ts';

/** For a command that prints until it is stopped: Ctrl-C, or `| head` leaving, is its normal end. */
export function exitOnSignal(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
    process.exit(0);
  });
}
