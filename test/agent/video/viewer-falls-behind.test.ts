import { expect, test } from 'vitest';
import { Cursor } from '../../../src/agent/video/send/cursor.ts';
import { Stream } from '../../../src/agent/video/send/stream.ts';

function rig() {
  const stream = new Stream();
  const push = (name: string, atMs: number, bytes = 2) =>
    stream.push({ nals: [Buffer.alloc(bytes, name)], key: name.startsWith('K') }, atMs);
  const viewer = () => {
    const cursor = new Cursor(stream);
    /** The names of the frames that it takes now. */
    const drain = (nowMs: number, narrow = false) => {
      const names = [];
      for (let frame = cursor.peek(narrow, nowMs); frame; frame = cursor.peek(narrow, nowMs)) {
        cursor.take(frame);
        names.push(frame.n);
      }
      return names;
    };
    return { cursor, drain };
  };
  return { stream, push, viewer };
}

test.each([
  [300, [2, 3]],
  [301, []],
])('after a frame has waited %i ms, it takes %j until the next keyframe', (waitMs, taken) => {
  const { push, viewer } = rig();
  const { drain } = viewer();
  push('K', 0);
  drain(0);
  push('p', 10);
  push('p', 20);
  expect(drain(10 + waitMs)).toEqual(taken);
  push('K', 1000);
  push('p', 1010);
  expect(drain(1010)).toEqual([4, 5]);
});

test('a late joiner catches up from the keyframe, unless its link has no room for that', () => {
  const { push, viewer } = rig();
  for (const [i, name] of ['K', 'p', 'p'].entries()) push(name, 100 * i);
  expect([viewer().drain(900), viewer().drain(900, true)]).toEqual([[1, 2, 3], [1]]);
});

test('a viewer that has lost its picture goes back to the keyframe, once a second at most', () => {
  const { push, viewer } = rig();
  const { cursor, drain } = viewer();
  for (const name of ['K', 'p']) push(name, 0);
  drain(0);
  const replayed = [5000, 5999, 6000].map((nowMs) => cursor.replay(nowMs) && drain(nowMs));
  expect(replayed).toEqual([[1, 2], [], [1, 2]]);
});

test('a stream with no keyframes is not kept for ever, and its viewers play on', () => {
  const { stream, push, viewer } = rig();
  const early = viewer();
  const taken = ['K', 'p', 'p', 'p'].flatMap((name) => {
    push(name, 0, 2_000_000);
    return early.drain(0);
  });
  const late = viewer();
  expect([taken, late.drain(0), late.cursor.stranded, stream.key]).toEqual([
    [1, 2, 3, 4],
    [],
    true,
    undefined,
  ]);
});
