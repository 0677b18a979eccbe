import { type Addon, addon } from '../addon.ts';

/** The functions of native/netlink.cc. Numbers are the result, or minus the errno. */
interface NetlinkAddon extends Addon {
  netlinkOpen(protocol: number): number;
  netlinkJoin(fd: number, group: number): number;
  /** Discards a datagram that is not the kernel's (ENOMSG) or does not fit (EMSGSIZE). ENOBUFS is an overrun. */
  netlinkReceive(fd: number, into: Uint8Array): number;
  /** How many datagrams have found the socket full since it was opened. */
  netlinkDrops(fd: number): number;
  /** Reads a small file on a new thread. Its text comes as one packet on this socket, which then ends. */
  readOnThread(path: string): number;
  /** Programs that this thread starts from now on do not inherit the capability. */
  lowerAmbient(capability: number): number;
}

export function native(): NetlinkAddon {
  return addon() as NetlinkAddon;
}
