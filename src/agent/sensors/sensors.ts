/** The agent's part: tells the pilot and the log what the sensors say, and acts on their limits. */
import { isDeepStrictEqual } from 'node:util';
import { Judge, type Verdict } from '../../control/sensor-rules.ts';
import type { SensorsTelemetry } from '../../protocol/telemetry.ts';
import { nowMs } from '../../system/clock.ts';
import type { Notice } from '../../system/w1/bus.ts';
import { openLinks } from '../../system/w1/links.ts';
import type { AgentContext, Part } from '../context.ts';
import type { Protection } from './protection.ts';
import { Watcher } from './watcher.ts';

/** With ten sensors the message should still fit in one packet. */
const EVENTS_KEPT = 4;
const LOG_READINGS_MS = 60_000;

export interface SensorsStatus extends SensorsTelemetry {
  /** The share of its travel that each derated channel keeps. */
  travel: Verdict['travel'];
  /** How many of the kernel's messages overruns have cost. */
  lost: number;
}

export function startSensors(
  { config, log, keeper, telemetry }: AgentContext,
  connectorFd: number | undefined,
  protection: Protection,
): Part {
  const judge = new Judge(config.sensors, config.vehicle.channels, keeper.kept);
  let events: SensorsStatus['events'] = [];
  let loggedAtMs = nowMs();

  function onNotice({ level, text }: Notice): void {
    log[level](text);
    events = [...events, { t: Math.round(nowMs()), text }].slice(-EVENTS_KEPT);
  }

  function act(verdict: Verdict): void {
    for (const notice of protection.apply('heat', verdict)) onNotice(notice);
  }

  function onVerdict(verdict: Verdict): void {
    // First, so that an agent that dies while it acts has told the guard.
    keeper.keep(judge.memory);
    act(verdict);
    const { sensors, travel } = verdict;
    const status: SensorsStatus = { source: watcher.source, sensors, events, travel, lost: watcher.bus.lost };
    if (!isDeepStrictEqual(status, telemetry.topics.sensors)) telemetry.set('sensors', status);
    if (nowMs() - loggedAtMs < LOG_READINGS_MS || sensors.every(({ celsius }) => celsius === null)) return;
    loggedAtMs = nowMs();
    log.info(
      { celsius: Object.fromEntries(sensors.map(({ name, celsius }) => [name, celsius])) },
      'Temperatures',
    );
  }

  // What the last agent left applies now: a peer could arm before the bus has been listed.
  const inherited = judge.review(new Map(), nowMs());
  act(inherited);
  const watcher = new Watcher(judge, openLinks(connectorFd), { onNotice, onVerdict });
  const idle: SensorsStatus = { source: 'off', sensors: [], events, travel: inherited.travel, lost: 0 };
  telemetry.set('sensors', idle);
  watcher.start();
  return watcher;
}
