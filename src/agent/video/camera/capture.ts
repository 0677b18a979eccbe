/** Keeps a USB camera open, and hands its raw frames to whichever encoders run. The copying is on Node's thread pool. */
import { close, read, write } from 'node:fs';
import { promisify } from 'node:util';
import { Child } from '../child.ts';

const readSome = promisify(read);
const writeSome = promisify(write);

interface Outlet {
  fd: number;
  frame: Buffer;
  busy: boolean;
}

export class Capture {
  private readonly child: Child;
  private readonly outlets = new Set<Outlet>();

  constructor(
    command: string[],
    private readonly frameBytes: number,
    onEnded: (why: string) => void,
  ) {
    this.child = new Child(command, onEnded);
    const fd = this.child.takeDescriptor('stdout');
    if (fd !== undefined)
      void this.relay(fd)
        .catch(() => {})
        .finally(() => close(fd));
  }

  /** Takes over an encoder's stdin. Returns what ends that. */
  feed(fd: number): () => void {
    const outlet = { fd, frame: Buffer.allocUnsafeSlow(this.frameBytes), busy: false };
    this.outlets.add(outlet);
    return () => {
      if (this.outlets.delete(outlet) && !outlet.busy) close(fd);
    };
  }

  kill(): void {
    this.child.kill();
  }

  private async relay(fd: number): Promise<void> {
    const frame = Buffer.allocUnsafeSlow(this.frameBytes);
    for (let filled = 0; ; filled %= frame.length) {
      const { bytesRead } = await readSome(fd, frame, filled, frame.length - filled, null);
      if (bytesRead === 0) return;
      filled += bytesRead;
      // Raw video has no markers, so an encoder that is behind loses whole frames.
      if (filled === frame.length)
        for (const outlet of this.outlets) if (!outlet.busy) void this.pass(frame, outlet);
    }
  }

  private async pass(frame: Buffer, outlet: Outlet): Promise<void> {
    outlet.busy = true;
    frame.copy(outlet.frame);
    try {
      for (let sent = 0; sent < frame.length; )
        sent += (await writeSome(outlet.fd, outlet.frame, sent)).bytesWritten;
    } catch {
      // The encoder has ended, and says why by itself.
    }
    outlet.busy = false;
    if (!this.outlets.has(outlet)) close(outlet.fd);
  }
}
