/** `flybridge monitor`: listens to the kernel, and says why when it cannot. */
import { setTimeout as sleep } from 'node:timers/promises';
import { nowMs } from '../../system/clock.ts';
import { Failure } from '../../system/errors.ts';
import { encodeProcRequest, PROC } from '../../system/netlink/proc.ts';
import { NetlinkSocket, openNetlink, type SocketListener, subscribe } from '../../system/netlink/socket.ts';
import { UEVENTS } from '../../system/netlink/uevent.ts';
import { W1 } from '../../system/netlink/w1.ts';
import { W1Client } from '../../system/w1/client.ts';
import { connectorAdvice } from '../../system/w1/survey.ts';
import { describeDatagram, type KernelEvent, type Source } from './describe.ts';
import { type MonitorOptions, note, print } from './print.ts';

/** The process connector answers before send() returns, or never. */
const ACK_WITHIN_MS = 200;
/** Live, these would hide the forks, execs and exits. */
const MINOR_PROC_EVENTS = ['thread_start', 'thread_end', 'uid', 'gid', 'sid', 'comm', 'ptrace', 'coredump'];
const GROUPS = { w1: W1, uevent: UEVENTS, proc: PROC };

type Show = (event: KernelEvent) => void;

function listener(source: Source, show: Show): SocketListener {
  return {
    onDatagram: (datagram) => describeDatagram(datagram).forEach(show),
    onOverrun: (lost) => show({ source, type: 'overrun', lost }),
  };
}

/** Devices that are there already send no event, so this asks for them and prints the replies. */
async function listenToW1(fd: number, show: Show): Promise<string | undefined> {
  const printer = listener('w1', show);
  const requests = openNetlink(W1.protocol);
  if (typeof requests === 'string') return `The kernel answered ${requests}.`;
  const client = new W1Client(
    (own) =>
      new NetlinkSocket(requests, {
        ...own,
        onDatagram: (datagram) => {
          printer.onDatagram(datagram);
          own.onDatagram(datagram);
        },
      }),
  );
  new NetlinkSocket(fd, {
    ...printer,
    onOverrun: (lost) => {
      printer.onOverrun(lost);
      void client.list();
    },
  });
  if (!(await client.list())) note(connectorAdvice('silent'));
  return undefined;
}

/** Gives the reason if the kernel will not send the events. */
async function listenToProcesses(fd: number, show: Show): Promise<string | undefined> {
  let answer: KernelEvent | undefined;
  const hear: Show = (event) => {
    // Other listeners' acknowledgements come here too, but the first is ours.
    if (event.type === 'ack') answer ??= event;
    else if (!MINOR_PROC_EVENTS.includes(event.type)) show(event);
  };
  const socket = new NetlinkSocket(fd, listener('proc', hear));
  if (!socket.send(encodeProcRequest(true))) {
    for (let waitedMs = 0; !answer && waitedMs < ACK_WITHIN_MS; waitedMs += 10) await sleep(10);
  }
  if (!answer || answer.error) {
    socket.close();
    return answer
      ? `The kernel answered ${answer.error}. Start with sudo.`
      : 'The process connector does not answer: the kernel lacks CONFIG_PROC_EVENTS, or this is a container.';
  }
  // Before Linux 6.6 the kernel would go on making events for nobody.
  process.on('exit', () => socket.send(encodeProcRequest(false)));
  return undefined;
}

/** Resolves to nothing once it listens, or else to why it cannot. */
async function listen(source: Source, show: Show): Promise<string | undefined> {
  const fd = subscribe(GROUPS[source]);
  if (fd === 'EPERM') return 'That needs CAP_NET_ADMIN. Start with sudo.';
  if (typeof fd === 'string')
    return source === 'uevent' ? `The kernel answered ${fd}.` : connectorAdvice('missing');
  if (source === 'w1') return listenToW1(fd, show);
  if (source === 'proc') return listenToProcesses(fd, show);
  new NetlinkSocket(fd, listener(source, show));
  return undefined;
}

/** A source that was asked for must work. By default any one is enough. */
export async function monitorKernel({ source: asked, json }: MonitorOptions): Promise<void> {
  const sources = asked ?? (Object.keys(GROUPS) as Source[]);
  const show: Show = (event) => print({ ...event, t: nowMs() }, json);
  const refusals = await Promise.all(
    sources.map(async (source) => {
      const why = await listen(source, show);
      return why && `Cannot listen to ${source} events. ${why}`;
    }),
  );
  const live = sources.filter((_, i) => !refusals[i]);
  const reasons = refusals.flatMap((refusal) => refusal ?? []);
  if (live.length < (asked?.length ?? 1)) throw new Failure(reasons.join('\n'));
  reasons.forEach(note);
  note(`Listening to ${live.join(', ')}. Ctrl-C stops.`);
}
