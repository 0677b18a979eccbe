import { setTimeout as sleep } from 'node:timers/promises';
import { stuckInWrite } from '../system/sink.ts';

/** Whatever would end or suspend the guard, Ctrl-Z too, and so leave the last pulses running. */
const STOP_SIGNALS = [
  'SIGTERM',
  'SIGINT',
  'SIGHUP',
  'SIGQUIT',
  'SIGTSTP',
  'SIGTTIN',
  'SIGTTOU',
  'SIGALRM',
  'SIGVTALRM',
  'SIGXCPU',
  'SIGIO',
  'SIGPWR',
  'SIGSTKFLT',
] as const;

/** Call this after the driver has opened: pigpio replaces every handler when it starts. */
export function onStopSignal(stop: (signal: string) => void): () => void {
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  // Node would open its debugger's port.
  process.on('SIGUSR1', () => {});
  return () => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  };
}

/** Node sets a signal's handler only for its first listener, so each is taken off and put back. */
export function retakeSignals(): void {
  for (const signal of process
    .eventNames()
    .filter((name) => String(name).startsWith('SIG')) as NodeJS.Signals[]) {
    const listeners = process.listeners(signal);
    process.removeAllListeners(signal);
    for (const listener of listeners) process.on(signal, listener);
  }
}

export function within(limitMs: number, work: Promise<unknown>): Promise<unknown> {
  return Promise.race([work, sleep(limitMs)]);
}

export function exitNow(code: number): never {
  if (stuckInWrite()) process.kill(process.pid, 'SIGKILL');
  process.exit(code);
}
