/** What every driver must do, shown through the real program and read back from the device's side. */
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import type { Job } from '../../kernel/rig/job.ts';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';
import { BIN } from '../../support/program.ts';
import { until } from '../../support/wait.ts';
import { type Machine, thisMachine } from './this-machine.ts';

export interface Fault {
  begin(): unknown;
  end(): unknown;
  /** What the log and the status must say. */
  says: RegExp;
  /** Set if only roll's writes fail. */
  rollOnly?: boolean;
}

export interface Rig {
  /** The [output] table. Roll, pitch and yaw are on pins 13, 14 and 15. */
  config: string;
  /** Roll, pitch and yaw as the device has them; 0 is no pulses. */
  widths(): number[] | Promise<number[]>;
  faults: Fault[];
  /** Where they differ from the safe widths: while disarmed, and once the program has ended. */
  whenSafe?: number[];
  whenEnded?: number[];
  machine?: Machine;
  bin?: string;
  env?: Record<string, string>;
}

const CHANNELS = `
[channels.roll]
max = 1520
[channels.pitch]
safe = 1400
[video]
source = "off"
`;
const SAFE = [0, 1400, 0];
const [RIGHT, UP, COMMA] = [39, 38, 188];
const PATIENCE_MS = 40_000;

/** Perl starts quickly even under emulation, and has SEQPACKET. */
const UV4L = `perl -MSocket -e 'socket(S, AF_UNIX, SOCK_SEQPACKET, 0); connect(S, pack_sockaddr_un(shift)) or exit; send(S, $_, 0) for @ARGV; 1 while sysread(S, $_, 99)'`;

export class Trial {
  guard: Job;
  private pilot: Job | undefined;
  private readonly dir = scratchDir();
  private readonly machine: Machine;
  readonly whenSafe: number[];
  readonly whenEnded: number[];

  constructor(
    private readonly rig: Rig,
    private readonly channels = CHANNELS,
  ) {
    this.machine = rig.machine ?? thisMachine;
    this.whenSafe = rig.whenSafe ?? SAFE;
    this.whenEnded = rig.whenEnded ?? this.whenSafe;
  }

  last(event: string) {
    return this.guard.events.findLast((each) => each.event === event);
  }

  spawn(script: string) {
    const job = this.machine.spawn(script);
    onCleanup(() => job.stop('SIGKILL'));
    return job;
  }

  flybridge(command: string) {
    const env = Object.entries(this.rig.env ?? {}).map(([name, value]) => `${name}=${value}`);
    const program = `${process.execPath} ${this.rig.bin ?? BIN}`;
    return this.spawn(`exec env ${env.join(' ')} ${program} ${command} --config ${this.dir}/flybridge.toml`);
  }

  run(name: string) {
    const paths = `--state-dir ${this.dir}/${name} --uv4l-socket ${this.dir}/${name}.socket`;
    return this.flybridge(`run --json --host 127.0.0.1 --port 0 ${paths}`);
  }

  async start() {
    await this.machine.write(`${this.dir}/flybridge.toml`, this.rig.config + this.channels);
    this.guard = this.run('first');
    await this.guard.until(() => this.last('state'), 'ready');
  }

  async untilWidths(wanted: number[], meanwhile = () => {}) {
    let seen: number[];
    const reached = async () => {
      seen = await this.rig.widths();
      return isDeepStrictEqual(seen, wanted) || meanwhile();
    };
    await until(reached, () => `${wanted}, not ${seen}\n${this.guard.stderr.slice(-3000)}`, PATIENCE_MS);
  }

  /** Connects again if turned away or disarmed: under emulation the agent can miss the guard's deadline. */
  async steer(keys: number[], wanted: number[]) {
    let connectedAtMs = Number.NEGATIVE_INFINITY;
    let tries = 0;
    await this.untilWidths(wanted, () => {
      // Longer each time, or on a busy machine no pilot would live long enough to connect.
      const waitMs = (this.rig.machine ? 2500 : 400) * Math.max(1, tries);
      if (
        performance.now() - connectedAtMs < waitMs ||
        (connectedAtMs > 0 && this.last('state').state === 'armed')
      )
        return;
      tries++;
      void this.leave();
      this.pilot = this.spawn(`exec ${UV4L} ${this.dir}/first.socket ${keys.join(' ')}`);
      connectedAtMs = performance.now();
    });
  }

  leave() {
    return this.pilot?.stop('SIGKILL');
  }

  async status() {
    const [origin, token] = this.last('ready').url.split('/#token=');
    const curl = this.spawn(
      `exec curl -sS --noproxy '*' -H 'Authorization: Bearer ${token}' ${origin}/api/status`,
    );
    expect(await curl.exited, curl.stderr).toBe(0);
    return JSON.parse(curl.stdout);
  }
}

export function driverContract(makeRig: () => Rig | Promise<Rig>) {
  test('starts silent, steers, clamps, refuses a second instance, goes safe and stops', async () => {
    const rig = await makeRig();
    const trial = new Trial(rig);
    await trial.start();
    expect(await rig.widths()).toEqual([0, 0, 0]);

    await trial.steer([RIGHT, RIGHT, RIGHT, RIGHT, UP, UP, COMMA, COMMA], [1520, 1520, 1480]);
    await trial.leave();
    await trial.untilWidths(trial.whenSafe);

    const second = trial.run('second');
    expect(await second.exited).toBe(1);
    expect(second.stderr).toContain('Another flybridge is already driving');
    expect(await rig.widths()).toEqual(trial.whenSafe);

    await trial.steer([RIGHT, RIGHT], [1520, 1500, 1500]);
    const agent = trial.last('ready').agent_pid;
    await trial.spawn(`kill -STOP ${agent}`).exited;
    await trial.untilWidths(trial.whenSafe);
    expect(trial.last('state')).toMatchObject({ state: 'disarmed', reason: 'agent_frozen' });
    await trial.spawn(`kill -KILL ${agent}`).exited;
    await trial.guard.until(() => trial.last('ready').agent_pid !== agent, 'a new agent');

    await trial.steer([UP, UP], [1500, 1520, 1500]);
    expect(await trial.guard.stop(), trial.guard.stderr).toBe(0);
    await trial.untilWidths(trial.whenEnded);
  }, 180_000);

  test('disarms when the device fails and says why, recovers, and is made safe after a kill', async () => {
    const rig = await makeRig();
    const trial = new Trial(rig);
    await trial.start();

    for (const { begin, end, says, rollOnly } of rig.faults) {
      await trial.steer([RIGHT, RIGHT], [1520, 1500, 1500]);
      await begin();
      // A driver that is told nothing by its device finds out at its next write.
      if (rollOnly || rig.machine) await trial.leave();
      await trial.guard.until(() => says.test(trial.guard.stderr), `${says} in the log`);
      if (rollOnly) await trial.untilWidths([1520, ...trial.whenSafe.slice(1)]);
      await expect
        .poll(() => trial.status())
        .toMatchObject({ state: 'disarmed', reason: 'driver', detail: expect.stringMatching(says) });
      await end();
      await trial.untilWidths(trial.whenSafe);
      expect(trial.last('state').state).toBe('disarmed');
      await trial.leave();
    }

    await trial.steer([UP, UP], [1500, 1520, 1500]);
    const agent = trial.last('ready').agent_pid;
    await trial.spawn(`kill -KILL ${trial.last('ready').guard_pid}`).exited;
    const gone = trial.spawn(`while grep -qs '^State:.[^Z]' /proc/${agent}/status; do sleep 0.05; done`);
    await gone.until(() => gone.code === 0, 'the agent to exit', PATIENCE_MS);
    const safe = trial.flybridge('safe');
    expect(await safe.exited, safe.stderr).toBe(0);
    expect(safe.stdout).toBe('Safe: roll=off pitch=1400 yaw=off\n');
    await trial.untilWidths(trial.whenEnded);
  }, 180_000);
}
