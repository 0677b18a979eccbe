import { motorDuty } from '../../control/duty.ts';
import type { Ready } from '../../pipe/messages.ts';
import type { Phase, Reason } from '../../protocol/messages.ts';
import type { Channel } from '../../protocol/vehicle.ts';
import { nowMs } from '../../system/clock.ts';
import type { Sink } from '../../system/sink.ts';
import { printable } from '../../system/text.ts';
import { linkText, remoteLinkText } from './link.ts';

export interface ReadyEvent {
  url: string;
  watch_url: string;
  remote_url?: string | undefined;
  remote_watch_url?: string | undefined;
  guard_pid: number;
  agent_pid: number;
}

export interface StateEvent {
  state: Phase;
  reason: Reason;
  detail?: string | undefined;
}

/** What `run` and `bench` show on stdout. */
export interface Report {
  ready(event: ReadyEvent): void;
  state(event: StateEvent): void;
  output(widthsUs: readonly number[]): void;
}

export function readyEvent(
  { url, watchUrl, remoteUrl, remoteWatchUrl }: Ready,
  agentPid: number,
): ReadyEvent {
  const remote = { remote_url: remoteUrl, remote_watch_url: remoteWatchUrl };
  return { url, watch_url: watchUrl, ...remote, guard_pid: process.pid, agent_pid: agentPid };
}

export function stateText({ state, reason, detail }: StateEvent): string {
  return `${state} (${printable(detail ?? reason.replaceAll('_', ' '))})`;
}

export function jsonReport(out: Sink, channels: readonly Channel[]): Report {
  const print = (event: object): void => out.write(`${JSON.stringify(event)}\n`);
  const keys = channels.map(({ name }) => JSON.stringify(name));
  return {
    ready: (event) => print({ event: 'ready', ...event, t: nowMs() }),
    state: (event) => print({ event: 'state', t: nowMs(), ...event }),
    // Put together by hand, since it is printed at every change.
    output(widthsUs): void {
      const t = nowMs();
      let widths = '';
      let duties = '';
      channels.forEach((channel, i) => {
        const widthUs = widthsUs[i] ?? 0;
        widths += `${widths && ','}${keys[i]}:${widthUs}`;
        if (channel.motor) duties += `${duties && ','}${keys[i]}:${motorDuty(channel, widthUs)}`;
      });
      out.write(`{"event":"output","t":${t},"channels":{${widths}}${duties && `,"motors":{${duties}}`}}\n`);
    },
  };
}

export function plainReport(
  out: Sink,
  channels: readonly Channel[],
  to: 'terminal' | 'journal' | 'pipe',
): Report {
  return {
    ready: ({ url, remote_url }) =>
      out.write(
        to === 'journal'
          ? `Listening at ${url.split('#')[0]}; "sudo flybridge link" prints the link with its token\n`
          : linkText(url, to === 'terminal') + remoteLinkText(remote_url, false),
      ),
    // The journal has the same from the log.
    state: (event) => to !== 'journal' && out.write(`${stateText(event)}\n`),
    output: (widthsUs) => out.write(`${channels.map(({ name }, i) => `${name}=${widthsUs[i]}`).join(' ')}\n`),
  };
}
