import type { Console } from './console/console.ts';
import { type StateEvent, stateText } from './console/report.ts';
import { notifySystemd } from './systemd.ts';

const ROUTINE = ['pilot', 'stop', 'closed', 'shutdown', 'link_recovered', 'settings'];

/** Tells stdout, the log and systemd of a new state. */
export function announceState(console: Console, event: StateEvent, driverFails: () => boolean): void {
  console.report.state(event);
  // The log can wait until the outputs have been written.
  queueMicrotask(() => {
    const usual = ROUTINE.includes(event.reason) ? 'info' : 'warn';
    console.log[event.reason === 'driver' && driverFails() ? 'error' : usual](stateText(event));
    notifySystemd(`STATUS=${stateText(event)}`);
  });
}
