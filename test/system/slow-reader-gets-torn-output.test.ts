import { closeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addon } from '../../src/system/addon.ts';
import { Sink } from '../../src/system/sink.ts';
import { until } from '../support/wait.ts';

test('text that the kernel takes only in part arrives whole and in order', async () => {
  const ends = new Int32Array(2);
  addon().streamPair(ends);
  const sink = new Sink(ends[0]);
  const texts = ['first\n', '°€'.repeat(150_000), 'behind it\n'];
  for (const text of texts) {
    sink.write(text);
    await Promise.resolve();
  }
  expect(sink.behind).toBe(true);

  const wanted = Buffer.from(texts.join(''));
  const read = Buffer.alloc(wanted.length + 1);
  let length = 0;
  await until(() => {
    length += Math.max(0, addon().receive(ends[1], read.subarray(length)));
    return length >= wanted.length;
  }, 'all the text');
  await sink.flushed();
  expect(read.subarray(0, length).equals(wanted)).toBe(true);
  closeSync(ends[1]);
});
