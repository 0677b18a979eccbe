/** The service in a guest, seen from outside: systemd's view of it, and the kernel's view of its outputs. */
import { expect } from 'vitest';
import type { Guest } from '../kernel/rig/guest.ts';
import { type Job, PATIENCE_MS } from '../kernel/rig/job.ts';

export const patiently = { timeout: PATIENCE_MS, interval: 500 };

/** As UV4L would: presses the right arrow once and stays connected. Perl is in every Debian system. */
const PRESS_RIGHT = `exec perl -MSocket -e '
  socket(S, AF_UNIX, SOCK_SEQPACKET, 0); connect(S, pack_sockaddr_un("/tmp/uv4l.socket")) or die $!;
  send(S, "39", 0); 1 while sysread(S, $_, 99)'`;

export const PWM_LOG = 'cat /sys/kernel/debug/pwmsim';

/** Each channel's width in µs, 0 for no pulses. */
export function widthsIn(log: string) {
  const widthsUs = [0, 0, 0];
  for (const [, channel, duty, enabled] of log.matchAll(/apply (\d) .*duty=(\d+) .*enabled=(\d)/g)) {
    widthsUs[channel] = (Number(duty) / 1000) * Number(enabled);
  }
  return widthsUs;
}

export class Service {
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

  /** An emulated agent can miss a deadline while its code is cold, which drops the peer. It then tries again. */
  async steer() {
    let peer: Job | undefined;
    const attempt = () => {
      if (peer?.code !== null) peer = this.guest.spawn(PRESS_RIGHT);
      return this.widthsUs();
    };
    await expect.poll(attempt, patiently).toEqual([1510, 1500, 1500]);
  }
}
