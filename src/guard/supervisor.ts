/** Keeps an agent running: notices one that is dead or frozen, and starts the next. */

import type { Init, ToAgent, ToGuard } from '../pipe/messages.ts';
import type { Reason } from '../protocol/messages.ts';
import { nowMs } from '../system/clock.ts';
import { Failure, messageOf } from '../system/errors.ts';
import type { Log } from '../system/log.ts';
import { AgentProcess } from './agent-process.ts';
import { DEADLINE_MS } from './gate.ts';
import { type Spawned, spawnAgent } from './spawn-agent.ts';

/** The outputs went safe long before this. The wait spares an agent that was only starved for a moment. */
const REPLACE_AFTER_MS = 1500;
const START_WITHIN_MS = 60_000;
const HEALTHY_AFTER_MS = 10_000;

/** The first crash is followed by a new agent at once; each further one in a row waits twice as long. */
export function backOffMs(crashesInARow: number): number {
  return crashesInARow <= 1 ? 0 : Math.min(10_000, 125 * 2 ** (crashesInARow - 1));
}

export interface SupervisorListener {
  init(hasConnector: boolean): Init;
  onMessage(message: ToGuard, pid: number): void;
  onLogLine(line: string): void;
  onSilence(): void;
  onGone(reason: Reason): void;
  /** The first agent could not start, so there is no use in another. */
  onFailure(failure: Failure): void;
}

export class Supervisor {
  private readonly listener: SupervisorListener;
  private readonly log: Log;
  private agent: AgentProcess | undefined;
  private timer: NodeJS.Timeout | undefined;
  private heardAtMs = 0;
  private frozen = false;
  /** Whether the last frame was `disarmed`. The outputs are safe then, so the agent may speak seldom. */
  private resting = true;
  private readyAtMs: number | undefined;
  private everReady = false;
  private crashes = 0;
  private failure: Failure | undefined;
  private stopping = false;

  constructor(listener: SupervisorListener, log: Log) {
    this.listener = listener;
    this.log = log;
  }

  get pid(): number | undefined {
    return this.agent?.pid;
  }

  start(early?: Spawned): void {
    if (this.stopping) return;
    this.readyAtMs = undefined;
    this.failure = undefined;
    this.frozen = false;
    this.resting = true;
    let spawned: Spawned;
    try {
      spawned = early ?? spawnAgent();
    } catch (error) {
      this.onGone(undefined, messageOf(error));
      return;
    }
    const agent = new AgentProcess(spawned, {
      onMessage: (message) => this.onMessage(message, agent.pid),
      onLogLine: this.listener.onLogLine,
      onGone: (why) => this.onGone(agent, why),
    });
    this.agent = agent;
    agent.send(this.listener.init(spawned.hasConnector));
    this.after(START_WITHIN_MS, () => agent.end('it did not start in time'));
  }

  send(message: ToAgent): void {
    this.agent?.send(message);
  }

  replace(why: string): void {
    this.agent?.end(why);
  }

  /** Lets the agent close its peers' connections, but not for long. */
  async stop(withinMs: number): Promise<void> {
    this.stopping = true;
    const { agent } = this;
    agent?.send({ type: 'stop' });
    this.after(withinMs, () => agent?.end('it did not stop in time'));
    await agent?.exited;
  }

  /** Starts the next agent after a `stop` that was not the last. */
  resume(): void {
    this.stopping = false;
    this.start();
  }

  private after(delayMs: number, action: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, delayMs);
  }

  private onMessage(message: ToGuard, pid: number): void {
    if (message.type === 'frame') {
      // From when it was made, not from when it was read: a frame that waited proves nothing.
      this.heardAtMs = Math.min(message.t, nowMs());
      const woke = this.resting && message.phase !== 'disarmed';
      this.resting = message.phase === 'disarmed';
      if (this.frozen || woke) this.watch();
    } else if (message.type === 'ready') {
      if (this.readyAtMs !== undefined) throw new Error('it was ready already');
      this.everReady = true;
      this.heardAtMs = this.readyAtMs = nowMs();
      this.watch();
    } else if (message.type === 'fatal') {
      this.failure = new Failure(message.message, message.exitCode);
    }
    this.listener.onMessage(message, pid);
  }

  private watch(): void {
    if (this.stopping || !this.agent || this.readyAtMs === undefined) return;
    const silentMs = nowMs() - this.heardAtMs;
    const limitMs = this.resting ? REPLACE_AFTER_MS : DEADLINE_MS;
    const frozen = !(silentMs < limitMs);
    if (frozen && !this.frozen) this.listener.onSilence();
    this.frozen = frozen;
    const leftMs = (frozen ? REPLACE_AFTER_MS : limitMs) - silentMs;
    // Timers run before reads, so the check waits until whatever is in the pipe has been read.
    if (leftMs > 0) this.after(Math.ceil(leftMs), () => setImmediate(() => this.watch()));
    else this.replace('it was frozen');
  }

  /** There is no `agent` if it could not even be spawned. */
  private onGone(agent: AgentProcess | undefined, why: string): void {
    this.agent = undefined;
    if (this.stopping) return;
    const exited = agent?.exited ?? Promise.resolve();
    if (!this.everReady) {
      const failure = this.failure ?? new Failure(`The agent did not start: ${why}.`);
      void exited.then(() => this.listener.onFailure(failure));
      return;
    }
    this.listener.onGone(this.frozen ? 'agent_frozen' : 'agent_exited');
    const wasHealthy = this.readyAtMs !== undefined && nowMs() - this.readyAtMs > HEALTHY_AFTER_MS;
    this.crashes = wasHealthy ? 1 : this.crashes + 1;
    const waitMs = backOffMs(this.crashes);
    this.log.error(
      { agent: agent?.pid, wait_ms: waitMs },
      `Replacing the agent: ${this.failure?.message ?? why}`,
    );
    clearTimeout(this.timer);
    // Its port and socket are free only once it has really gone.
    void exited.then(() => this.after(waitMs, () => this.start()));
  }
}
