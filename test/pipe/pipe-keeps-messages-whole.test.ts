import { closeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MAX_LATENCIES, packApplied } from '../../src/pipe/applied-record.ts';
import { packArmed } from '../../src/pipe/armed-record.ts';
import { PipeEnd } from '../../src/pipe/end.ts';
import { addon } from '../../src/system/addon.ts';
import { sleep, until } from '../support/wait.ts';

function pipe({ isAgent = false } = {}) {
  const ends = new Int32Array(2);
  addon().streamPair(ends);
  const heard = [];
  new PipeEnd(ends[0], {
    onLine: (line) => heard.push(line.startsWith('\x01') ? 'junk' : JSON.parse(line)),
    ...(isAgent && { onApplied: (applied) => heard.push(applied) }),
    onArmedFrame: (frame) => heard.push(frame),
    onClosed: () => heard.push('closed'),
  });
  return { heard, fd: ends[1] };
}

const frame = (n: number, changes = {}) => ({
  type: 'frame' as const,
  epoch: n,
  t: 1e9 + n / 7,
  input: n % 2 === 0,
  phase: 'armed' as const,
  reason: n % 3 ? ('pilot' as const) : ('link_recovered' as const),
  detail: null,
  // The low byte of 1290 is a line feed.
  widthsUs: Array.from({ length: 1 + (n % 16) }, (_, i) => 1290 + i * 80),
  ...changes,
});

test('far more than the kernel holds arrives whole and in order', async () => {
  const { heard, fd } = pipe();
  const sender = new PipeEnd(fd, { onLine: () => {}, onClosed: () => {} });
  const messages = Array.from({ length: 20_000 }, (_, n) => {
    if (n % 5000 === 1) return { type: 'record' as const, text: '°C\n'.repeat(60_000) };
    return frame(n, n % 7 === 0 && { phase: 'disarmed', reason: 'sensor', detail: '95 °C' });
  });
  for (const message of messages) sender.send(message);
  expect(sender.unsentBytes).toBeGreaterThan(1e6);
  await until(() => heard.length === messages.length, 'every message');
  expect(heard).toEqual(messages);
  expect(sender.unsentBytes).toBe(0);
});

test('what the guard applied arrives whole among its other messages, at every size', async () => {
  const { heard, fd } = pipe({ isAgent: true });
  const sender = new PipeEnd(fd, { onLine: () => {}, onClosed: () => {} });
  const messages = Array.from({ length: 3000 }, (_, n) => {
    if (n % 7 === 0) return { type: 'trip' as const, epoch: n, reason: 'driver' as const };
    const latenciesMs = Array.from({ length: n % (MAX_LATENCIES + 1) }, (_, i) => i + n / 8);
    return { type: 'applied' as const, widthsUs: frame(n).widthsUs, latenciesMs };
  });
  for (const message of messages) sender.send(message);
  await until(() => heard.length === messages.length, 'every message');
  expect(heard).toEqual(messages);
});

test('the guard does not pass over a record that only it may send', async () => {
  const { heard, fd } = pipe();
  addon().send(fd, packApplied({ type: 'applied', widthsUs: [1290], latenciesMs: [] }));
  await until(() => heard.length > 0, 'the line');
  expect(heard).toEqual(['junk']);
  closeSync(fd);
});

test('messages may be cut anywhere, and half of one at the end moves nothing', async () => {
  const { heard, fd } = pipe();
  const bytes = Buffer.concat([Buffer.from('"°"\n'), packArmed(frame(4))]);
  for (const byte of [...bytes, ...bytes.subarray(0, -1)]) {
    addon().send(fd, Uint8Array.of(byte));
    await sleep(1);
  }
  closeSync(fd);
  await until(() => heard.includes('closed'), 'the end');
  expect(heard).toEqual(['°', frame(4), '°', 'closed']);
});

test('a line that never ends closes the pipe', async () => {
  const { heard, fd } = pipe();
  const junk = Buffer.alloc(1 << 17, 'x');
  await until(() => addon().send(fd, junk) && heard.length > 0, 'the end');
  expect(heard).toEqual(['closed']);
  closeSync(fd);
});
