/** The two outer layers of every connector datagram. */
import { type Framed, layout, split, type Values, wrap } from './layout.ts';
import type { Group } from './socket.ts';

const NETLINK_CONNECTOR = 11;
const NLMSG_DONE = 3;
const NLMSG_ALIGN = 4;

export const NLMSGHDR = layout('nlmsghdr', {
  len: ['u32', 'Bytes in this message, with this header and without padding'],
  type: ['u16', '3, NLMSG_DONE, which here marks ordinary data'],
  flags: ['u16', '0. NLM_F_ACK brings no acknowledgement'],
  seq: ['u32', 'The same as in the first cn_msg'],
  pid: ['u32', '0. It proves nothing about the sender'],
});

export const CN_MSG = layout('cn_msg', {
  idx: ['u32', 'The service, and the number of its group: 1 for processes, 3 for w1'],
  val: ['u32', '1'],
  seq: ['u32', 'A reply keeps that of its request. Events have a count of their own'],
  ack: ['u32', 'w1: seq + 1 in a data reply, and that of the request in a status reply'],
  len: ['u16', 'Bytes that follow'],
  flags: ['u16', 'w1: 1, W1_CN_BUNDLE, packs the replies behind one nlmsghdr, unaligned'],
});

const NETLINK = { header: NLMSGHDR, counted: NLMSGHDR.bytes, align: NLMSG_ALIGN };
const CONNECTOR = { header: CN_MSG };

export interface Service extends Group {
  idx: number;
  val: number;
}

export function service(idx: number): Service {
  return { protocol: NETLINK_CONNECTOR, group: idx, idx, val: 1 };
}

export type ConnectorMessage = Framed<typeof CN_MSG>;

export type Part =
  | { kind: 'connector'; header: Values<typeof NLMSGHDR>; message: ConnectorMessage }
  /** A netlink message of another type. */
  | { kind: 'other'; header: Values<typeof NLMSGHDR>; data: Buffer }
  | { kind: 'malformed'; data: Buffer };

function leftOver(rest: Buffer): Part[] {
  const padding = rest.length < NLMSG_ALIGN && rest.every((byte) => byte === 0);
  return padding ? [] : [{ kind: 'malformed', data: rest }];
}

/** Never throws: whatever it cannot decode, it gives back as bytes. */
export function decodeDatagram(datagram: Buffer): Part[] {
  const outer = split(NETLINK, datagram);
  const parts = outer.records.flatMap(({ data, ...header }): Part[] => {
    if (header.type !== NLMSG_DONE) return [{ kind: 'other', header, data }];
    const { records, rest } = split(CONNECTOR, data);
    return [...records.map((message): Part => ({ kind: 'connector', header, message })), ...leftOver(rest)];
  });
  return [...parts, ...leftOver(outer.rest)];
}

export function isFrom({ idx, val }: Service, message: ConnectorMessage): boolean {
  return message.idx === idx && message.val === val;
}

export function messagesFrom(from: Service, datagram: Buffer): ConnectorMessage[] {
  return decodeDatagram(datagram).flatMap((part) =>
    part.kind === 'connector' && isFrom(from, part.message) ? [part.message] : [],
  );
}

/** `ack` stays 0, since on an empty bus nothing else tells a status reply from a data reply. */
export function encodeDatagram({ idx, val }: Service, seq: number, data: Buffer): Buffer {
  return wrap(NETLINK, { type: NLMSG_DONE, seq }, wrap(CONNECTOR, { idx, val, seq }, data));
}
