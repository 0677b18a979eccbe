import { isatty } from 'node:tty';
import type { Channel } from '../../protocol/vehicle.ts';
import { createLog, type Log } from '../../system/log.ts';
import { Sink } from '../../system/sink.ts';
import { LiveTable } from './live-table.ts';
import { isJournal, readableLog } from './log-format.ts';
import { jsonReport, plainReport, type Report } from './report.ts';

/** All that the guard prints. Nothing here can block it. */
export interface Console {
  report: Report;
  log: Log;
  /** Passes on one line of the agent's log. */
  relay(line: string): void;
  /** For a vehicle whose settings have changed. */
  fit(channels: readonly Channel[]): void;
  flushed(): Promise<unknown>;
}

/** A descriptor can be opened only once, and a rescue has a console before the drive does. */
let sinks: [out: Sink, err: Sink] | undefined;

export function openConsole(
  channels: readonly Channel[],
  options: { json: boolean; bench: boolean },
): Console {
  sinks ??= [new Sink(1), new Sink(2)];
  const [out, err] = sinks;
  const live = options.bench && !options.json && isatty(1) ? new LiveTable(out, channels) : undefined;
  const to = isatty(1) ? 'terminal' : isJournal(1) ? 'journal' : 'pipe';
  const reportFor = (shown: readonly Channel[]): Report =>
    options.json ? jsonReport(out, shown) : (live ?? plainReport(out, shown, to));

  const terminal = isatty(2);
  const journal = isJournal(2);
  const relay = (line: string): void => {
    if (live && terminal) live.printAbove(readableLog(line, false));
    else err.write(terminal || journal ? readableLog(line, journal) : `${line}\n`);
  };
  return {
    report: reportFor(channels),
    fit(shown): void {
      live?.fit(shown);
      this.report = reportFor(shown);
    },
    relay,
    log: createLog('guard', (line) => relay(line.trimEnd())),
    flushed: () => Promise.all([out.flushed(), err.flushed()]),
  };
}
