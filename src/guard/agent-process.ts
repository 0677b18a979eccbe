import type { ChildProcess } from 'node:child_process';
import { PipeEnd } from '../pipe/end.ts';
import type { PulseFrame, ToAgent, ToGuard } from '../pipe/messages.ts';
import { parseToGuard } from '../pipe/parse.ts';
import { messageOf } from '../system/errors.ts';
import { onLines } from '../system/lines.ts';
import type { Spawned } from './spawn-agent.ts';

const MAX_UNSENT_BYTES = 1 << 20;

export interface AgentListener {
  onMessage(message: ToGuard): void;
  onLogLine(line: string): void;
  /** Comes once, as soon as the agent has exited, closed its pipe or said something senseless. */
  onGone(why: string): void;
}

/** One run of the agent, and the pipe to it. */
export class AgentProcess {
  private readonly child: ChildProcess;
  private readonly pipe: PipeEnd;
  private readonly listener: AgentListener;
  private gone = false;
  readonly exited: Promise<void>;

  constructor({ child, pipeFd, exited }: Spawned, listener: AgentListener) {
    this.listener = listener;
    this.child = child;
    let onClosed = (): void => {};
    const closed = new Promise<void>((resolve) => {
      onClosed = resolve;
    });
    this.pipe = new PipeEnd(pipeFd, {
      onLine: (line) => this.hear(line),
      onArmedFrame: (frame) => this.hear(frame),
      onClosed,
    });
    // Its last messages, such as why it could not start, may still be in the pipe when it exits.
    this.exited = closed.then(() => {
      this.end('it exited');
      return exited;
    });
    child.on('error', (error) => this.end(error.message));
    // A child that ran out of descriptors has no streams.
    if (child.stderr) onLines(child.stderr, listener.onLogLine);
  }

  get pid(): number {
    return this.child.pid ?? 0;
  }

  send(message: ToAgent): void {
    if (this.gone) return;
    if (this.pipe.unsentBytes > MAX_UNSENT_BYTES) this.end('it has stopped reading');
    else this.pipe.send(message);
  }

  /** Kills the agent and whatever it started. */
  end(why: string): void {
    if (this.gone) return;
    this.gone = true;
    this.listener.onGone(why);
    try {
      if (this.child.pid) process.kill(-this.child.pid, 'SIGKILL');
    } catch {
      // The whole group has gone already.
    }
  }

  private hear(message: string | PulseFrame): void {
    try {
      if (!this.gone) this.listener.onMessage(typeof message === 'string' ? parseToGuard(message) : message);
    } catch (error) {
      this.end(`its message made no sense: ${messageOf(error)}`);
    }
  }
}
