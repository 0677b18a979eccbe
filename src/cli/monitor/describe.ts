/** From a datagram to the events that `flybridge monitor` prints. What is not understood is shown in hex. */
import { constants } from 'node:os';
import { type ConnectorMessage, decodeDatagram, isFrom } from '../../system/netlink/connector.ts';
import { nameOf, read } from '../../system/netlink/layout.ts';
import {
  PROC,
  PROC_ACK,
  PROC_EVENT,
  PROC_EXIT,
  PROC_FORK,
  PROC_SUBJECT,
  PROC_TYPES,
} from '../../system/netlink/proc.ts';
import { decodeUevent } from '../../system/netlink/uevent.ts';
import {
  decodeW1,
  masterIds,
  roms,
  statusName,
  W1,
  type W1Command,
  type W1Message,
} from '../../system/netlink/w1.ts';
import { masterName, slaveId, THERMOMETER_ID } from '../../system/w1/ids.ts';
import { decodeScratchpad, SCRATCHPAD_BYTES } from '../../system/w1/scratchpad.ts';

export type Source = 'w1' | 'uevent' | 'proc';

export interface KernelEvent {
  /** `netlink` is for what belongs to none of the others. */
  source: Source | 'netlink';
  type: string;
  [field: string]: unknown;
}

function hexField(name: string, bytes: Buffer): object {
  return bytes.length > 0 ? { [name]: bytes.toString('hex') } : {};
}

function malformed(source: KernelEvent['source'], bytes: Buffer): KernelEvent {
  return { source, type: 'malformed', raw: bytes.toString('hex') };
}

function describeCommand({ name, cmd, data }: W1Command, device: string): object {
  if (name === undefined) return { command: 'unknown', code: cmd, ...hexField('data', data) };
  const lists = name === 'list_slaves' || name === 'search' || name === 'alarm_search';
  const slaves = roms(data);
  if (lists && slaves.length > 0 && Buffer.concat(slaves).equals(data))
    return { command: name, slaves: slaves.map(slaveId) };
  const scratchpad = name === 'read' && data.length === SCRATCHPAD_BYTES && THERMOMETER_ID.test(device);
  return { command: name, ...hexField('data', data), ...(scratchpad && decodeScratchpad(data)) };
}

function w1Subject({ name, type, id, data, commands }: W1Message): object {
  if (name === undefined) return { code: type, id: id.toString('hex') };
  if (name === 'list_masters') return { masters: masterIds(data).map(masterName) };
  const device = name.startsWith('slave') ? slaveId(id) : masterName(id.readUInt32LE());
  if (commands.length === 0) return { device };
  return { device, commands: commands.map((command) => describeCommand(command, device)) };
}

function describeW1({ seq, ack, data }: ConnectorMessage): KernelEvent[] {
  const { messages, rest } = decodeW1(data);
  const events = messages.map(
    (message): KernelEvent => ({
      source: 'w1',
      type: message.name ?? 'unknown',
      ...w1Subject(message),
      ...(message.status !== 0 && { status: message.status, error: statusName(message.status) }),
      seq,
      ack,
      ...hexField('raw', message.rest),
    }),
  );
  return rest.length > 0 || messages.length === 0 ? [...events, malformed('w1', rest)] : events;
}

function ending(waitStatus: number): object {
  const signal = waitStatus & 0x7f;
  if (signal === 0) return { exit_code: (waitStatus >> 8) & 0xff };
  const name = Object.entries(constants.signals).find(([, number]) => number === signal)?.[0];
  return { exit_code: null, signal: name ?? `SIG${signal}` };
}

/** The kernel calls a thread a pid, and a process a tgid. We print what `ps` would. */
function procFields(what: number, body: Buffer): ({ type: string } & Record<string, unknown>) | undefined {
  const type = nameOf(PROC_TYPES, what);
  if (type === undefined) return { type: 'unknown', code: what, ...hexField('raw', body) };
  if (type === 'ack') {
    const ack = read(PROC_ACK, body);
    return ack && { type, ...(ack.err !== 0 && { error: statusName(ack.err) }) };
  }
  if (type === 'fork') {
    const fork = read(PROC_FORK, body);
    if (!fork) return undefined;
    const { child_pid: tid, child_tgid: pid, parent_tgid } = fork;
    return tid === pid ? { type, pid, parent_pid: parent_tgid } : { type: 'thread_start', pid, tid };
  }
  if (type === 'exit') {
    const exit = read(PROC_EXIT, body);
    if (!exit) return undefined;
    const { process_pid: tid, process_tgid: pid } = exit;
    return tid === pid ? { type, pid, ...ending(exit.exit_code) } : { type: 'thread_end', pid, tid };
  }
  const subject = read(PROC_SUBJECT, body);
  const details = type === 'exec' ? {} : hexField('raw', body.subarray(PROC_SUBJECT.bytes));
  return subject && { type, pid: subject.process_tgid, ...details };
}

function describeProc({ data }: ConnectorMessage): KernelEvent {
  const header = read(PROC_EVENT, data);
  const fields = header && procFields(header.what, data.subarray(PROC_EVENT.bytes));
  return fields ? { source: 'proc', ...fields } : malformed('proc', data);
}

export function describeDatagram(datagram: Buffer): KernelEvent[] {
  const uevent = decodeUevent(datagram);
  if (uevent) {
    const { action, path, properties } = uevent;
    const { ACTION: _action, DEVPATH: _path, SUBSYSTEM: subsystem, ...others } = properties;
    return [
      { source: 'uevent', type: action, device: path.split('/').at(-1), subsystem, path, properties: others },
    ];
  }
  const parts = decodeDatagram(datagram);
  if (parts.length === 0) return [malformed('netlink', datagram)];
  return parts.flatMap((part): KernelEvent | KernelEvent[] => {
    if (part.kind === 'malformed') return malformed('netlink', part.data);
    if (part.kind === 'other')
      return { source: 'netlink', type: 'unknown', code: part.header.type, ...hexField('raw', part.data) };
    if (isFrom(W1, part.message)) return describeW1(part.message);
    if (isFrom(PROC, part.message)) return describeProc(part.message);
    const { idx, val, data } = part.message;
    return { source: 'netlink', type: 'unknown', idx, val, ...hexField('raw', data) };
  });
}
