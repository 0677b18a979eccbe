/** Asks a configured gpsd for a fix. Without one the vehicle still drives, so the worst is a warning. */
import { setTimeout as sleep } from 'node:timers/promises';
import { watchGpsd } from '../../agent/sensors/position/gpsd.ts';
import { Locator, STALE_MS } from '../../agent/sensors/position/locator.ts';
import type { Config } from '../../config/load.ts';
import { positionSource } from '../../config/sections/position.ts';
import { nowMs } from '../../system/clock.ts';
import type { Finding } from './finding.ts';

const LOOK_MS = 50;

export async function lookAtPosition(config: Config): Promise<Finding[]> {
  if (positionSource(config) !== 'gpsd') return [];
  const startMs = nowMs();
  const locator = new Locator('gpsd', startMs);
  let answered = false;
  const gpsd = watchGpsd(config.position, {
    onReport: (report) => locator.hear(report, nowMs()),
    onProblem: (problem) => {
      answered = true;
      locator.fail(problem);
    },
  });
  // gpsd may open its receiver only now, so a first "no fix" is not its last word.
  const undecided = (): boolean => ['waiting', 'no_fix'].includes(locator.view(nowMs()).status);
  while (undecided() && nowMs() - startMs < STALE_MS + LOOK_MS) await sleep(LOOK_MS);
  gpsd.stop();

  // The place is left out, since this output gets passed around.
  const { status, satellites, problem } = locator.view(nowMs());
  const topic = 'position';
  if (status === 'ok')
    return [
      { level: 'ok', topic, text: `gpsd has a fix${satellites ? `, from ${satellites} satellites` : ''}.` },
    ];
  const text =
    status === 'no_fix'
      ? "gpsd's receiver has no fix. Give its aerial a view of the sky, and a few minutes."
      : answered && problem
        ? problem
        : 'What listens there does not answer as gpsd does. Check position.port, or restart gpsd.';
  return [{ level: 'warn', topic, text }];
}
