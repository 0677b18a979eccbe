import type { Telemetry } from '../protocol/telemetry.ts';

/** The newest value of each topic. Pages and `/api/status` read it here. */
export class TelemetryBoard {
  readonly topics: Partial<Telemetry> = {};
  private readonly listeners = new Set<(topic: keyof Telemetry) => void>();

  /** Give it a new object each time: a topic is sent again when its value is another object. */
  set<Topic extends keyof Telemetry>(topic: Topic, data: Telemetry[Topic]): void {
    this.topics[topic] = data;
    for (const listener of this.listeners) listener(topic);
  }

  listen(listener: (topic: keyof Telemetry) => void): void {
    this.listeners.add(listener);
  }
}
