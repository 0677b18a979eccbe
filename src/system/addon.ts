import { createRequire } from 'node:module';
import { getSystemErrorName } from 'node:util';
import { Failure, messageOf } from './errors.ts';
import { packageRoot } from './package.ts';

export interface Poller {
  /** Level-triggered: the callback comes again for as long as the descriptor is ready. */
  watch(readable: boolean, writable: boolean): void;
  /** Call this before closing the descriptor. */
  close(): void;
}

/** Numbers are the system call's result, or minus the errno. Every socket is non-blocking. */
export interface Addon {
  Poller: new (fd: number, onReady: () => void) => Poller;
  /** `ours` gets stdin, stdout, stderr and a stream with two lines: the pid or minus the errno, then the wait status. */
  spawnOnThread(words: string[], environment: string[], ours: Int32Array): number;
  /** The V4L2 ioctl with this number that reads and writes an argument of this size. */
  videoIoctl(fd: number, number: number, argument: Uint8Array): Promise<number>;
  borrowDescriptor(pid: number, fd: number): number;
  /** From the UDP socket of this process that has `ownPort`. */
  sendFromPort(ownPort: number, address: string, port: number, packet: Uint8Array): number;
  listenSeqpacket(path: string): number;
  connectDatagram(path: string): number;
  streamPair(ends: Int32Array): number;
  accept(fd: number): number;
  receive(fd: number, into: Uint8Array): number;
  send(fd: number, packet: Uint8Array): number;
  hungUp(fd: number): boolean;
  unreadBytes(fd: number): number;
  unsentBytes(fd: number): number;
  useRealTime(priority: number): number;
  /** Makes malloc give the kernel what is free, now and from now on. Only glibc needs it and has it. */
  returnFreedMemory?(): void;
  /** Gives the chip's number of lines, and writes its label into `label`, padded with zeros. */
  gpioChipInfo(chipFd: number, label: Uint8Array): number;
  /** Gives a descriptor for these lines. Outputs are low from that moment. */
  gpioRequest(chipFd: number, lines: Uint32Array, output: boolean): number;
  /** Bit 0 is the first line of the request. All in `mask` change together. */
  gpioSet(linesFd: number, bits: number, mask: number): number;
  /** The level of the request's first line. */
  gpioGet(linesFd: number): number;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  try {
    loaded ??= createRequire(import.meta.filename)('node-gyp-build')(packageRoot) as Addon;
  } catch (error) {
    throw new Failure(
      `The native addon did not load: ${messageOf(error).trim()}\n` +
        `Install g++, make and python3, then run "npm rebuild" in ${packageRoot}.`,
    );
  }
  return loaded;
}

/** "EACCES" for a result of -13. */
export function errnoName(result: number): string {
  return getSystemErrorName(result);
}
