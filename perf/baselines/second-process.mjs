// The least that a second process costs: a child that is woken for each message, and only takes a timestamp.
import { spawn } from 'node:child_process';
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';

export const addon = createRequire(import.meta.url)('../../build/Release/flybridge.node');
export const inbox = Buffer.alloc(16384);
const BYTE = Buffer.from('x');

export function onReadable(fd, callback) {
  new addon.Poller(fd, callback).watch(true, false);
}

/** Returns a function that wakes the child. */
export function startSecondProcess() {
  const ends = new Int32Array(2);
  addon.streamPair(ends);
  // A session of its own, as the guard has one apart from the agent's.
  spawn(process.execPath, [import.meta.filename], {
    stdio: ['ignore', 'inherit', 'inherit', ends[1]],
    detached: true,
  });
  return () => addon.send(ends[0], BYTE);
}

if (process.argv[1] === import.meta.filename) {
  addon.useRealTime(10);
  onReadable(3, () => {
    const wakes = addon.receive(3, inbox);
    if (wakes <= 0) process.exit();
    writeSync(1, `${Number(process.hrtime.bigint()) / 1e6}\n`.repeat(wakes));
  });
}
