/**
 * The addon's sockets against the real kernel, as a plain program so that valgrind can run it.
 * It uses rtnetlink's acknowledgements, which take no privilege and change nothing.
 */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { closeSync, readdirSync } from 'node:fs';
import { constants } from 'node:os';
import { native } from '../../src/system/netlink/native.ts';
import { NetlinkSocket, openNetlink, subscribe } from '../../src/system/netlink/socket.ts';
import { UEVENTS } from '../../src/system/netlink/uevent.ts';
import { sleep, until } from '../support/wait.ts';

const { EAGAIN, EBADF, EMSGSIZE } = constants.errno;
const NETLINK_ROUTE = 0;
const NETLINK_USERSOCK = 2;
const ACK_BYTES = 36;

/** NLMSG_NOOP with NLM_F_REQUEST | NLM_F_ACK. */
function noop(seq: number) {
  return Buffer.from(Uint32Array.of(16, 1 | (5 << 16), seq, 0).buffer);
}

function open(protocol: number) {
  const fd = openNetlink(protocol) as number;
  const heard = { seqs: [], overruns: [] };
  const socket = new NetlinkSocket(fd, {
    onDatagram: (datagram) => heard.seqs.push(datagram.readUInt32LE(8)),
    onOverrun: (lost) => heard.overruns.push(lost),
  });
  return { fd, socket, heard };
}

const checks = {
  'a datagram that does not fit is discarded whole'() {
    const fd = openNetlink(NETLINK_ROUTE) as number;
    for (const [room, result] of [
      [0, -EMSGSIZE],
      [ACK_BYTES - 1, -EMSGSIZE],
      [ACK_BYTES, ACK_BYTES],
    ]) {
      native().send(fd, noop(1));
      assert.equal(native().netlinkReceive(fd, Buffer.allocUnsafeSlow(room)), result);
    }
    assert.equal(native().netlinkReceive(fd, Buffer.alloc(64)), -EAGAIN);
    closeSync(fd);
  },

  async 'an overrun is told once, with its count, and then the socket works again'() {
    const { fd, socket, heard } = open(NETLINK_ROUTE);
    let sent = 0;
    while (native().netlinkDrops(fd) < 5 && sent < 100_000) socket.send(noop(++sent));
    await until(() => heard.overruns.length > 0, 'the overrun');
    assert.deepEqual(heard, { seqs: Array.from({ length: sent - 5 }, (_, i) => i + 1), overruns: [5] });
    socket.send(noop(0));
    await until(() => heard.seqs.at(-1) === 0, 'the next reply');
    assert.deepEqual(heard.overruns, [5]);
    socket.close();
  },

  async 'a datagram from a process is dropped, though its header says it is from the kernel'() {
    const { fd, socket, heard } = open(NETLINK_USERSOCK);
    const script = `
import socket
ours = socket.socket(fileno=3)
socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, ${NETLINK_USERSOCK}).sendto(bytes(48), ours.getsockname())`;
    execFileSync('python3', ['-c', script], { stdio: ['ignore', 'inherit', 'inherit', fd] });
    await sleep(0);
    await sleep(0);
    assert.equal(native().netlinkReceive(fd, Buffer.alloc(64)), -EAGAIN);
    assert.deepEqual(heard, { seqs: [], overruns: [] });
    socket.close();
  },

  async 'a socket may be closed from its own callback, and twice'() {
    let calls = 0;
    const onDatagram = () => {
      calls++;
      socket.close();
    };
    const socket = new NetlinkSocket(openNetlink(NETLINK_ROUTE) as number, {
      onDatagram,
      onOverrun: () => {},
    });
    for (const seq of [1, 2, 3]) socket.send(noop(seq));
    await until(() => calls > 0, 'a reply');
    socket.close();
    assert.equal(calls, 1);
    assert.equal(socket.send(noop(4)), 'EBADF');
  },

  'what cannot be opened or joined says why'() {
    assert.equal(openNetlink(999), 'EPROTONOSUPPORT');
    assert.equal(subscribe({ ...UEVENTS, group: 0 }), 'EINVAL');
    closeSync(subscribe(UEVENTS) as number);
    assert.equal(native().netlinkDrops(-1), -EBADF);
    assert.throws(() => native().netlinkReceive(0, 'text' as any));
  },

  async 'a file is read on a thread, and a missing one is empty'() {
    for (const [path, text] of [
      ['/proc/sys/kernel/ostype', 'Linux\n'],
      ['/nonexistent', ''],
    ]) {
      const fd = native().readOnThread(path);
      await until(() => native().hungUp(fd), 'the thread');
      const inbox = Buffer.alloc(16);
      assert.equal(inbox.toString('utf8', 0, native().receive(fd, inbox)), text);
      closeSync(fd);
    }
  },
};

async function main() {
  const descriptors = () => readdirSync('/proc/self/fd').length;
  console.log('Starting');
  for (const [name, check] of Object.entries(checks)) {
    const before = descriptors();
    await check();
    assert.equal(descriptors(), before, `A descriptor leaked in: ${name}`);
    console.log(`ok ${name}`);
  }
  globalThis.gc();
}

void main();
