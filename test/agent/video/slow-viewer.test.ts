import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Broadcast } from '../../../src/agent/video/broadcast.ts';

function viewer(broadcast: Broadcast, takes = (_name: string) => true) {
  const seen = [];
  broadcast.add((data) => {
    const name = data.toString('latin1', 0, 2);
    seen.push(name);
    return takes(name);
  });
  return seen;
}

function push(broadcast: Broadcast, name: string, bytes = 2) {
  broadcast.push({ data: Buffer.alloc(bytes, name), key: name.startsWith('K') });
}

test('a viewer whose link is full skips to the next keyframe, and the others lose nothing', async () => {
  const broadcast = new Broadcast();
  const slow = viewer(broadcast, (name) => name !== 'p1');
  const quick = viewer(broadcast);
  for (const name of ['K0', 'p1', 'p2', 'K3', 'p4']) {
    push(broadcast, name);
    await expect.poll(() => quick.at(-1)).toBe(name);
  }
  expect(slow).toEqual(['K0', 'p1', 'K3', 'p4']);
  expect(quick).toHaveLength(5);
});

test('the event loop gets a turn between any two sends', async () => {
  const broadcast = new Broadcast();
  push(broadcast, 'K0');
  const viewers = Array.from({ length: 8 }, () => viewer(broadcast));
  for (let served = 1; served <= 8; served++) {
    await turn();
    expect(viewers.flat()).toHaveLength(served);
  }
});

test('a stream with no keyframes is not kept for ever, and its viewers play on', async () => {
  const broadcast = new Broadcast();
  const early = viewer(broadcast);
  for (const name of ['K0', 'p1', 'p2', 'p3']) {
    push(broadcast, name, 2_000_000);
    await expect.poll(() => early.at(-1)).toBe(name);
  }
  const late = viewer(broadcast);
  await turn();
  push(broadcast, 'K4');
  await expect.poll(() => late).toEqual(['K4']);
});
