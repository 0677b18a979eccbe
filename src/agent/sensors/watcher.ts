/** The bus, its readings and their verdict, once a second. The agent and `flybridge w1` both run this. */

import type { Judge, JudgedReading, Verdict } from '../../control/sensor-rules.ts';
import type { SensorsTelemetry } from '../../protocol/telemetry.ts';
import { nowMs } from '../../system/clock.ts';
import { Bus, type Notice } from '../../system/w1/bus.ts';
import type { Links } from '../../system/w1/links.ts';
import { Thermometers } from '../../system/w1/thermometers.ts';

const ROUND_MS = 1000;
/** Readings come in bursts, and one verdict serves a whole burst. */
const BURST_MS = 30;

export interface WatchListener {
  onNotice(notice: Notice): void;
  onVerdict(verdict: Verdict): void;
}

export function degrees(celsius: number): string {
  return `${celsius.toFixed(1)} °C`;
}

function news({ name, id, celsius, status, problem, held }: JudgedReading): Notice | undefined {
  if (status === 'waiting') return undefined;
  const holding = held ? '. Its limit holds until it reads cool' : '';
  if (celsius === null) {
    const what = status === 'missing' ? `(${id}) is not on the bus` : `has no reading: ${problem}`;
    return { level: 'warn', text: `${name} ${what}${holding}` };
  }
  const text = `${name} is at ${degrees(celsius)}`;
  if (status === 'ok') return { level: 'info', text };
  return { level: 'warn', text: `${text}, ${status === 'limit' ? 'too hot' : 'hot'}` };
}

export class Watcher {
  readonly bus: Bus;
  private readonly thermometers: Thermometers;
  private readonly timer: NodeJS.Timeout;
  private soon: NodeJS.Timeout | undefined;
  private stopped = false;
  private statuses = new Map<string, JudgedReading['status']>();

  constructor(
    private readonly judge: Judge,
    links: Links,
    private readonly listener: WatchListener,
  ) {
    this.bus = new Bus(links, { onNotice: listener.onNotice, onChange: () => this.round() });
    this.thermometers = new Thermometers(this.bus.client, () => {
      this.soon ??= setTimeout(() => this.review(), BURST_MS);
    });
    this.timer = setInterval(() => {
      this.bus.poll();
      this.round();
    }, ROUND_MS);
  }

  start(): void {
    this.bus.poll();
  }

  get source(): SensorsTelemetry['source'] {
    return this.bus.empty ? 'off' : (this.bus.way ?? 'off');
  }

  stop(): void {
    this.stopped = true;
    clearInterval(this.timer);
    this.bus.close();
  }

  private round(): void {
    // Until the first listing every named sensor would seem to be missing.
    if (!this.bus.way) return;
    this.thermometers.measure(this.bus.listing.slaves);
    this.review();
  }

  private review(): void {
    clearTimeout(this.soon);
    this.soon = undefined;
    if (this.stopped) return;
    const verdict = this.judge.review(this.thermometers.all, nowMs());
    for (const sensor of verdict.sensors) {
      const notice = sensor.status !== this.statuses.get(sensor.id) && news(sensor);
      if (notice) this.listener.onNotice(notice);
    }
    this.statuses = new Map(verdict.sensors.map(({ id, status }) => [id, status]));
    this.listener.onVerdict(verdict);
  }
}
