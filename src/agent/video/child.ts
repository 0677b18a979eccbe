/** Runs an encoder or a player so that it can neither outlive the agent nor compete with it. */
import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { printable } from '../../system/text.ts';

const NICENESS = 5;
const STDERR_KEPT = 300;
/** A grandchild may hold stderr open, so its end is not waited for beyond this. */
const STDERR_WAIT_MS = 50;
/** A missing program gives 126 when a folder on the PATH is closed to the agent's user. */
const NOT_STARTED = [126, 127];

/**
 * Nothing of ours runs after a SIGKILL, so a shell waits for our end of its stdin to close and then kills
 * the agent's process group. Unlike a parent-death signal, that also reaches the whole of a pipeline.
 */
function startReaper(): ChildProcess {
  const script = 'read -r _; kill -s KILL -- "-$1"';
  const reaper = spawn('/bin/sh', ['-c', script, 'flybridge-reaper', String(process.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  return reaper.on('error', () => {});
}

function family(pid: number): number[] {
  try {
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    return [pid, ...children.map(Number).flatMap(family)];
  } catch {
    // It has gone, or the kernel lists no children. Those then end on their broken pipe.
    return [pid];
  }
}

export class Child {
  readonly stdin: Writable;
  readonly stdout: Readable;
  private readonly process: ChildProcessWithoutNullStreams;
  private stderrTail = '';

  /** `onEnded` comes once, with a sentence for the user. */
  constructor(command: readonly string[], onEnded: (why: string) => void) {
    const reaper = startReaper();
    // Through nice, because a priority set from here would miss the threads that it has made by then.
    this.process = spawn('nice', ['-n', String(Math.max(0, NICENESS - getPriority())), '--', ...command]);
    this.stdin = this.process.stdin.on('error', () => {});
    this.stdout = this.process.stdout;
    this.process.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.stderrTail = (this.stderrTail + text).slice(-STDERR_KEPT);
    });
    const end = (how: string): void => {
      reaper.kill('SIGKILL');
      for (const stream of this.process.stdio) stream?.destroy();
      onEnded(printable(`${command[0]} ${how}`));
    };
    this.process.on('error', (error) => end(`could not be started: ${error.message}`));
    this.process.on('exit', (code, signal) =>
      setTimeout(() => end(this.describeExit(code, signal)), STDERR_WAIT_MS),
    );
  }

  kill(): void {
    const { pid, exitCode, signalCode } = this.process;
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    for (const member of family(pid)) {
      try {
        process.kill(member, 'SIGKILL');
      } catch {
        // It ended by itself meanwhile.
      }
    }
  }

  private describeExit(code: number | null, signal: string | null): string {
    const lastLine = this.stderrTail
      .trim()
      .split(/[\r\n]/)
      .at(-1);
    if (NOT_STARTED.includes(code ?? 0) && lastLine?.startsWith('nice:'))
      return "was not found, or the agent's user may not run it. Install it, or correct [video] in the config.";
    return `${signal ? `was ended by ${signal}` : `exited with code ${code}`}${lastLine ? `: ${lastLine}` : '.'}`;
  }
}
