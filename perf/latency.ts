/** Times inputs to a contender's writes. */
import { addon } from '../src/system/addon.ts';
import { nowMs } from '../src/system/clock.ts';
import { Client } from '../test/support/client.ts';
import { sleep, until } from '../test/support/wait.ts';
import { keyTimes } from './key-times.ts';

const WARM_UP = 100;

/** An uneven gap, so that the inputs never fall into step with a timer. */
const pause = (i: number) => sleep(12 + ((i * 7) % 11));

/** Each input moves roll by one step, so the nth write belongs to the nth input. */
async function writesFor(writes, count: number, input: (i: number) => Promise<unknown>) {
  await sleep(300);
  const before = writes().length;
  for (let i = 0; i < WARM_UP + count; i++) {
    await input(i);
    await pause(i);
  }
  await sleep(300);
  const times = writes().slice(before);
  if (times.length !== WARM_UP + count)
    throw new Error(`${WARM_UP + count} inputs gave ${times.length} writes`);
  return times.slice(WARM_UP);
}

export async function timeKeys({ page, writes }, count: number) {
  const take = await keyTimes(page);
  const written = await writesFor(writes, count, async (i) => {
    const key = i % 2 ? 'ArrowLeft' : 'ArrowRight';
    await page.keyboard.down(key);
    // As a finger does. At once, the release would compete with the press for the CPU.
    await sleep(8);
    await page.keyboard.up(key);
  });
  const keys = (await take()).slice(WARM_UP);
  return {
    fromEvent: keys.map(({ eventMs }, i) => written[i] - eventMs),
    fromHandler: keys.map(({ handlerMs }, i) => written[i] - handlerMs),
  };
}

const STEPS = [Buffer.from('39'), Buffer.from('37')];
const echo = Buffer.alloc(16);

export async function timePackets({ uv4l, writes }, count: number) {
  const sent = [];
  const written = await writesFor(writes, count, async (i) => {
    while (addon().receive(uv4l.fd, echo) > 0);
    sent.push(nowMs());
    addon().send(uv4l.fd, STEPS[i % 2]);
  });
  return sent.slice(WARM_UP).map((atMs, i) => written[i] - atMs);
}

/** Sends as fast as the socket takes it, reading the echoes, and gives the writes a second. Every step must come out. */
export async function burst({ uv4l, writes }, count: number) {
  const before = writes().length;
  const startMs = nowMs();
  for (let sent = 0; sent < count; await sleep(1)) {
    while (sent < count && addon().send(uv4l.fd, STEPS[sent % 2]) > 0) sent++;
    while (addon().receive(uv4l.fd, echo) > 0);
  }
  await until(() => writes().length === before + count, 'every step of the burst');
  return (1000 * count) / (writes().at(-1) - startMs);
}

/** From a pilot's send, with no browser to share the CPU with. */
export async function timeFrames({ program, writes }, count: number) {
  const client = await Client.connect(program);
  client.arm();
  await program.untilState('armed');
  const sent = [];
  const written = await writesFor(writes, count, async (i) => {
    sent.push(nowMs());
    client.press(i % 2 ? 'ArrowLeft' : 'ArrowRight');
  });
  return sent.slice(WARM_UP).map((atMs, i) => written[i] - atMs);
}
