/** Plays UV4L's part on the real socket. */
import { closeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { addon, errnoName } from '../../src/system/addon.ts';
import { onCleanup } from './cleanup.ts';
import { sleep, until } from './wait.ts';

const { EAGAIN } = constants.errno;
/** scripts/test-helpers.sh builds it. */
const connectSeqpacket = createRequire(import.meta.filename)('../../.cache/seqpacket-client.node');

export function connectUv4l(path: string) {
  const fd = connectSeqpacket(path);
  if (fd < 0) throw new Error(`Cannot connect to ${path}: ${errnoName(fd)}`);
  const inbox = Buffer.alloc(1 << 16);
  let open = true;
  const client = {
    fd,
    async send(...messages: (string | Buffer)[]) {
      for (const message of messages) {
        while (addon().send(fd, Buffer.from(message)) === -EAGAIN) await sleep(1);
      }
    },
    /** The next packet; an empty one is the end. */
    receive: () =>
      until(() => {
        const length = addon().receive(fd, inbox);
        return length !== -EAGAIN && Buffer.from(inbox.subarray(0, Math.max(0, length)));
      }, 'an echo'),
    close() {
      if (open) closeSync(fd);
      open = false;
    },
  };
  onCleanup(client.close);
  return client;
}
