import { constants } from 'node:os';
import { StringDecoder } from 'node:string_decoder';
import { until } from '../../support/wait.ts';

/** An emulated CPU that shares its core is slow. */
export const PATIENCE_MS = 90_000;

/** A shell script that runs in the guest. */
export class Job {
  stdout = '';
  stderr = '';
  /** The exit code, or 128 plus the signal. null while it runs. */
  code: number | null = null;
  /** Settles once it has ended and whatever it started has closed stdout and stderr. */
  readonly exited: Promise<number>;
  private resolve: (code: number) => void;
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };

  constructor(private readonly signal: (number: number) => void) {
    this.exited = new Promise((resolve) => {
      this.resolve = resolve;
    });
  }

  /** The whole lines of stdout so far. */
  get lines() {
    return this.stdout.split('\n').slice(0, -1);
  }

  /** stdout so far, as JSON Lines. */
  get events() {
    return this.lines.map((line) => JSON.parse(line));
  }

  /** Polls until the probe gives something truthy. Fails at once if the script ends first. */
  until<T>(probe: () => T | Promise<T>, what: string, timeoutMs = PATIENCE_MS) {
    const story = () => `${what}\n${this.stdout.slice(-2000)}\n${this.stderr.slice(-3000)}`;
    const look = async () => {
      const ended = this.code !== null;
      const found = await probe();
      if (!found && ended) throw new Error(`It exited with ${this.code} before ${story()}`);
      return found;
    };
    return until(look, story, timeoutMs);
  }

  /** Signals the script's process group, as a terminal would. */
  stop(signal: NodeJS.Signals = 'SIGTERM') {
    if (this.code === null) this.signal(constants.signals[signal]);
    return this.exited;
  }

  print(stream: 'stdout' | 'stderr', bytes: Buffer) {
    this[stream] += this.decoders[stream].write(bytes);
  }

  end(code: number) {
    this.code = code;
    this.resolve(code);
  }
}
