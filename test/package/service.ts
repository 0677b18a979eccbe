/** The service in a guest, seen from outside: systemd's view of it, and the kernel's view of its outputs. */
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'vitest';
import type { Guest } from '../kernel/rig/guest.ts';
import { type Job, PATIENCE_MS } from '../kernel/rig/job.ts';

export const patiently = { timeout: PATIENCE_MS, interval: 500 };

/** As UV4L would: presses the right arrow once and stays connected. Perl is in every Debian system. */
const PRESS_RIGHT = `exec perl -MSocket -e '
  socket(S, AF_UNIX, SOCK_SEQPACKET, 0); connect(S, pack_sockaddr_un("/tmp/uv4l.socket")) or die $!;
  send(S, "39", 0); 1 while sysread(S, $_, 99)'`;

const STEERED = [1510, 1500, 1500];
const PWM_LOG = 'cat /sys/kernel/debug/pwmsim';

/** Each channel's width in µs, 0 for no pulses. */
function widthsIn(log: string) {
  const widthsUs = [0, 0, 0];
  for (const [, channel, duty, enabled] of log.matchAll(/apply (\d) .*duty=(\d+) .*enabled=(\d)/g)) {
    widthsUs[channel] = (Number(duty) / 1000) * Number(enabled);
  }
  return widthsUs;
}

export class Service {
  private peer: Job | undefined;

  constructor(private readonly guest: Guest) {}

  async show(): Promise<Record<string, string>> {
    const names = 'ActiveState,Result,MainPID,NRestarts,StatusText,ExecMainStatus,UnitFileState';
    const { stdout } = await this.guest.exec(`systemctl show flybridge -p ${names}`);
    return Object.fromEntries(stdout.split('\n').map((line) => line.split(/=(.*)/)));
  }

  async until(wanted: Record<string, unknown>) {
    await expect.poll(() => this.show(), patiently).toMatchObject(wanted);
  }

  journal(options = '') {
    return this.guest.run(`journalctl --sync; journalctl -q -o cat -t flybridge ${options}`);
  }

  async widthsUs() {
    return widthsIn(await this.guest.run(PWM_LOG));
  }

  /** An emulated agent can miss the guard's deadline while its code is cold, which disarms it. A new peer arms it again. */
  async steer() {
    let connectedAtMs = Number.NEGATIVE_INFINITY;
    const attempt = async () => {
      if (performance.now() - connectedAtMs > 4000) {
        await this.peer?.stop('SIGKILL');
        this.peer = this.guest.spawn(PRESS_RIGHT);
        connectedAtMs = performance.now();
      }
      return this.widthsUs();
    };
    await expect.poll(attempt, patiently).toEqual(STEERED);
  }

  /** The peer hangs up, which disarms. */
  async leave() {
    await this.peer?.stop('SIGKILL');
  }

  /** Leaves the guard stopped by SIGSTOP with the outputs live, and gives its id. */
  async freezeWhileLive() {
    const { MainPID } = await this.show();
    for (;;) {
      await this.steer();
      const frozenAt = widthsIn(await this.guest.run(`kill -STOP ${MainPID}; ${PWM_LOG}`));
      if (isDeepStrictEqual(frozenAt, STEERED)) return MainPID;
      // It missed that deadline just before the signal.
      await this.guest.run(`kill -CONT ${MainPID}`);
    }
  }
}
