import type { ChildProcess } from 'node:child_process';
import type { Duplex, Readable } from 'node:stream';
import { PIPE_FD, type ToAgent, type ToGuard } from '../protocol/pipe.ts';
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
  private readonly pipe: Duplex;
  private readonly listener: AgentListener;
  private gone = false;
  readonly exited: Promise<void>;

  constructor({ child, exited }: Spawned, listener: AgentListener) {
    this.listener = listener;
    this.child = child;
    this.exited = exited;
    this.pipe = this.child.stdio[PIPE_FD] as Duplex;
    this.pipe.on('error', () => {}).on('close', () => this.end('it exited'));
    void exited.then(() => this.end('it exited'));
    onLines(this.child.stderr as Readable, listener.onLogLine);
    onLines(this.pipe, (line) => {
      try {
        if (!this.gone) listener.onMessage(JSON.parse(line) as ToGuard);
      } catch (error) {
        this.end(`its message made no sense: ${messageOf(error)}`);
      }
    });
  }

  get pid(): number {
    return this.child.pid ?? 0;
  }

  send(message: ToAgent): void {
    if (this.gone) return;
    if (this.pipe.writableLength > MAX_UNSENT_BYTES) this.end('it has stopped reading');
    else this.pipe.write(`${JSON.stringify(message)}\n`);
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
}
