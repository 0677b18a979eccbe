/** The process connector. Every kernel with a connector is likely to have it, with or without a 1-Wire bus. */
import { encodeDatagram, service } from './connector.ts';
import { layout, write } from './layout.ts';

export const PROC = service(1);

export const PROC_REQUEST = layout('proc_cn_mcast_op', {
  op: ['u32', '1 starts the events and 2 stops them'],
});

export const PROC_EVENT = layout('proc_event', {
  what: ['u32', 'An event type, from the table below'],
  cpu: ['u32', 'Where it happened'],
  timestamp_ns: ['u8[8]', 'CLOCK_MONOTONIC, as a u64'],
});

export const PROC_TYPES = {
  ack: [0, 'Answers a request. Every listener hears it'],
  fork: [0x1, 'A process or thread was made'],
  exec: [0x2, 'A process started a program'],
  uid: [0x4, 'It changed its user'],
  gid: [0x40, 'It changed its group'],
  sid: [0x80, 'It began a session'],
  ptrace: [0x100, 'A tracer came or went'],
  comm: [0x200, 'It changed its name'],
  coredump: [0x4000_0000, 'It is dumping core'],
  exit: [0x8000_0000, 'A process or thread ended'],
} as const;

export const PROC_ACK = layout('ack', { err: ['u32', '0, or a positive errno'] });

export const PROC_FORK = layout('fork', {
  parent_pid: ['u32', "The parent's thread"],
  parent_tgid: ['u32', "The parent's process"],
  child_pid: ['u32', 'The new thread'],
  child_tgid: ['u32', 'Its process'],
});

export const PROC_SUBJECT = layout('exec, and the start of the others', {
  process_pid: ['u32', 'The thread'],
  process_tgid: ['u32', 'Its process'],
});

export const PROC_EXIT = layout('exit', {
  ...PROC_SUBJECT.fields,
  exit_code: ['u32', 'A wait status: the code in bits 8 to 15, or the fatal signal in bits 0 to 6'],
  exit_signal: ['u32', 'The signal that tells the parent, not the one that killed it'],
});

export function encodeProcRequest(listen: boolean): Buffer {
  return encodeDatagram(PROC, 0, write(PROC_REQUEST, { op: listen ? 1 : 2 }));
}
