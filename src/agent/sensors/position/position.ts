/** The agent's part: tells the pilot and the log where the vehicle is. It gives the control core no event. */
import { isDeepStrictEqual } from 'node:util';
import type { GpsReport } from '../../../pipe/messages.ts';
import type { PositionTelemetry } from '../../../protocol/telemetry.ts';
import { nowMs } from '../../../system/clock.ts';
import type { AgentContext, Part } from '../../context.ts';
import { watchGpsd } from './gpsd.ts';
import { Locator } from './locator.ts';

/** However fast the reports come. */
const PUBLISH_MS = 250;
/** The guard checks all that it keeps, and has outputs to see to. */
const KEEP_MS = 2000;
const LOG_MS = 5000;

export interface PositionPart extends Part {
  /** Takes what a flight controller has said of its GPS. */
  hearController(report: GpsReport): void;
}

/** No place is logged, since logs get passed around. */
function news({ status, problem }: PositionTelemetry): string | undefined {
  if (status === 'ok') return 'The GPS has a fix';
  return status === 'no_fix' ? 'The GPS has no fix' : problem && `There is no position: ${problem}`;
}

export function startPosition(
  { config, log, loop, keeper, telemetry }: AgentContext,
  source: PositionTelemetry['source'],
): PositionPart {
  const locator = new Locator(source, nowMs(), keeper.kept.position);
  /** Most flight controllers have no GPS, and say so as one does that has found no satellite yet. */
  let fitted = source === 'gpsd' || keeper.kept.position?.last !== undefined;
  let keptAtMs = Number.NEGATIVE_INFINITY;
  let logged = { text: '', atMs: Number.NEGATIVE_INFINITY };

  function keep(): void {
    const { memory } = locator;
    if (nowMs() - keptAtMs < KEEP_MS && memory.home === keeper.kept.position?.home) return;
    keptAtMs = nowMs();
    keeper.keep({ position: memory });
  }

  function publish(evenIfSame = false): void {
    keep();
    if (!fitted) return;
    const position = locator.view(nowMs());
    if (evenIfSame || !isDeepStrictEqual(position, telemetry.topics.position))
      telemetry.set('position', position);
    const text = news(position);
    if (!text || text === logged.text || nowMs() - logged.atMs < LOG_MS) return;
    logged = { text, atMs: nowMs() };
    log[position.status === 'ok' ? 'info' : 'warn'](text);
  }

  loop.listen((state, before) => {
    if (before.phase !== 'disarmed' || state.phase === 'disarmed') return;
    locator.onArmed(before, state.atMs);
    // So that each recorded drive starts with its own arming point.
    publish(true);
  });
  const gpsd =
    source === 'gpsd'
      ? watchGpsd(config.position, {
          onReport: (report) => locator.hear(report, nowMs()),
          onProblem: (problem) => locator.fail(problem),
        })
      : undefined;
  const timer = setInterval(publish, PUBLISH_MS);
  publish();
  return {
    hearController(report): void {
      if (source !== 'controller') return;
      fitted ||= Boolean(report.satellites || report.fix);
      locator.hear(report, nowMs());
    },
    stop(): void {
      clearInterval(timer);
      gpsd?.stop();
    },
  };
}
