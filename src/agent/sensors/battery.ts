/** Judges the guard's readings of the battery, tells the pilot and the log, and acts on its limit. */
import { isDeepStrictEqual } from 'node:util';
import type { BatteryConfig } from '../../config/sections/battery.ts';
import { BATTERY_EVERY_MS, BatteryJudge } from '../../control/battery-rules.ts';
import type { BatteryTelemetry } from '../../protocol/telemetry.ts';
import { nowMs } from '../../system/clock.ts';
import type { AgentContext, Part } from '../context.ts';
import type { GuardLink } from '../guard-link.ts';
import type { Protection } from './protection.ts';

const WORDS: Partial<Record<BatteryTelemetry['status'], string>> = {
  warning: ', low',
  limit: ', at its limit',
};

function news({ status, volts, cell_volts, problem, held }: BatteryTelemetry): string {
  if (volts !== null) return `The battery is at ${volts} V, ${cell_volts} V a cell${WORDS[status] ?? ''}`;
  return `The battery has no reading${held ? ', and its limit holds' : ''}: ${problem}`;
}

export function startBattery(
  { config, log, keeper, telemetry }: AgentContext,
  rule: BatteryConfig,
  guard: Pick<GuardLink, 'on'>,
  protection: Protection,
): Part {
  const judge = new BatteryJudge(rule, config.vehicle.channels, nowMs(), keeper.kept.battery);
  // Each reading restarts it, so it fires only when they have stopped.
  const timer = setInterval(review, 1.5 * BATTERY_EVERY_MS);

  function review(): void {
    const verdict = judge.review(nowMs());
    // First, so that an agent that dies while it acts has told the guard.
    keeper.keep({ battery: judge.memory });
    const shares = Object.values(verdict.travel);
    const battery = { ...verdict.battery, ...(shares.length > 0 && { travel: Math.min(...shares) }) };
    const before = telemetry.topics.battery;
    if (battery.status !== before?.status && battery.status !== 'waiting')
      log[battery.status === 'ok' ? 'info' : 'warn'](news(battery));
    // Before it acts, so that a recording has the reading that ended its drive.
    if (!isDeepStrictEqual(battery, before)) telemetry.set('battery', battery);
    for (const { level, text } of protection.apply('battery', verdict)) log[level](text);
  }

  // What the last agent left applies now, before anyone can arm.
  review();
  guard.on('battery', ({ reading }) => {
    judge.note(reading, nowMs());
    timer.refresh();
    review();
  });
  return { stop: () => clearInterval(timer) };
}
