/** Runs an encoder or a player so that it can neither outlive the agent nor compete with it. */
import { closeSync } from 'node:fs';
import { Socket } from 'node:net';
import { constants, getPriority } from 'node:os';
import { addon, errnoName } from '../../system/addon.ts';
import { onLines } from '../../system/lines.ts';
import { printable } from '../../system/text.ts';

const NICENESS = 5;
const STDERR_KEPT = 300;
/** A grandchild may hold stderr open, so its end is not waited for beyond this. */
const STDERR_WAIT_MS = 50;
/** A missing program gives 126 when a folder on the PATH is closed to the agent's user. */
const NOT_STARTED = [126, 127];

/**
 * Nothing of ours runs after a SIGKILL, so a shell waits for our end of descriptor 3 to close, and then kills the
 * command's process group. That also reaches a pipeline, and whatever a script has started with `&`.
 */
const WRAPPER = '( (read -r _; kill -s KILL 0) <&3 >/dev/null 2>&1 & ); exec nice -n "$@" 3<&-';

export class Child {
  pid: number | undefined;
  /** Our ends of its stdin and stdout. They block, and are ours to close until they are taken. */
  private readonly untaken = new Map<'stdin' | 'stdout', number>();
  private readonly sockets: Socket[] = [];
  private readonly report: Socket | undefined;
  private stderrTail = '';

  /** `onEnded` comes once, later, with a sentence for the user. */
  constructor(command: readonly string[], onEnded: (why: string) => void) {
    const end = (how: string): void => {
      for (const socket of this.sockets) socket.destroy();
      for (const fd of this.untaken.values()) closeSync(fd);
      this.untaken.clear();
      onEnded(printable(`${command[0]} ${how}`));
    };
    const niceness = String(Math.max(0, NICENESS - getPriority()));
    const words = ['/bin/sh', '-c', WRAPPER, 'flybridge-reaper', niceness, '--', ...command];
    const environment = Object.entries(process.env).map(([name, value]) => `${name}=${value}`);
    const fds = new Int32Array(4);
    const result = addon().spawnOnThread(words, environment, fds);
    if (result < 0) {
      setImmediate(end, `could not be started (${errnoName(result)}).`);
      return;
    }
    const [stdin = -1, stdout = -1, stderr = -1, report = -1] = fds;
    this.untaken.set('stdin', stdin).set('stdout', stdout);
    this.socketOn(stderr)
      .setEncoding('utf8')
      .on('data', (text: string) => {
        this.stderrTail = (this.stderrTail + text).slice(-STDERR_KEPT);
      });
    this.report = this.socketOn(report);
    onLines(this.report, (line) => {
      const number = Number(line);
      if (this.pid === undefined && number > 0) {
        this.pid = number;
        return;
      }
      this.kill();
      const how = (): string =>
        number < 0 ? `could not be started (${errnoName(number)}).` : this.describeExit(number);
      setTimeout(() => end(how()), STDERR_WAIT_MS);
    });
  }

  /** The caller closes it. Nothing if the child did not start. */
  takeDescriptor(name: 'stdin' | 'stdout'): number | undefined {
    const fd = this.untaken.get(name);
    this.untaken.delete(name);
    return fd;
  }

  /** It is closed when the child has ended. */
  takeStream(name: 'stdin' | 'stdout'): Socket | undefined {
    const fd = this.takeDescriptor(name);
    return fd === undefined ? undefined : this.socketOn(fd);
  }

  kill(): void {
    this.report?.end();
  }

  private socketOn(fd: number): Socket {
    const socket = new Socket({ fd, readable: true, writable: true, allowHalfOpen: true }).on(
      'error',
      () => {},
    );
    this.sockets.push(socket);
    return socket;
  }

  private describeExit(waitStatus: number): string {
    const signal = Object.entries(constants.signals).find(
      ([, number]) => number === (waitStatus & 0x7f),
    )?.[0];
    const code = (waitStatus >> 8) & 0xff;
    const lastLine = this.stderrTail
      .trim()
      .split(/[\r\n]/)
      .at(-1);
    if (NOT_STARTED.includes(code) && lastLine?.startsWith('nice:'))
      return "was not found, or the agent's user may not run it. Install it, or correct [video] in the config.";
    return `${signal ? `was ended by ${signal}` : `exited with code ${code}`}${lastLine ? `: ${lastLine}` : '.'}`;
  }
}
