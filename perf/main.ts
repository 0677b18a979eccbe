/** `npm run perf`: the figures in docs/performance.md, which also lists the parts and their settings. */
import { sleep } from '../test/support/wait.ts';
import { busyFlybridge } from './busy.ts';
import { BROWSER, flybridge, PIGPIOD, UV4L, withCockpit } from './contenders.ts';
import { DRIVING, IDLE, timeStarts, VIEWERS } from './footprint.ts';
import { p50, p99, print, runParts, setting } from './harness.ts';
import { burst, timeFrames, timeKeys, timePackets } from './latency.ts';
import { addToPlot } from './plot.ts';
import { compare, inRounds, spread } from './rounds.ts';
import { cpuUse, memoryMb } from './usage.ts';
import { measureVideoDelay } from './video-delay.ts';

const INPUTS = setting('INPUTS', 400);
const WARM_UP_S = setting('WARM_UP_S', 15);
const WINDOW_S = setting('WINDOW_S', 10);

const PERCENTILES = { 'p50 ms': p50, 'p99 ms': p99 };
const CPU = {
  'CPU, % of a core': ({ all }) => all,
  'wakes a second': ({ wakes }) => wakes,
};
const MEMORY = { 'memory, MB': ({ mb }) => mb, 'anonymous, MB': ({ anonymousMb }) => anonymousMb };
const THREADS = Object.fromEntries(
  ['agent', 'guard', 'WebRTC', 'V8 and libuv'].map((kind) => [kind, (use) => use[kind]]),
);

async function keysAgainst(base: string, title: string, contenders) {
  const results = await inRounds(contenders, (contender) => timeKeys(contender, INPUTS));
  const columns = {
    'p50 ms': ({ fromEvent }) => p50(fromEvent),
    'p99 ms': ({ fromEvent }) => p99(fromEvent),
    'p50 ms from the handler': ({ fromHandler }) => p50(fromHandler),
  };
  compare(title, results, columns, [
    ['flybridge', base],
    ['flybridge, bare page', base],
    ['two bare processes', base],
    ['flybridge', 'other'],
    ['flybridge, bare page', 'other, bare page'],
  ]);
  addToPlot(title, results, ({ fromEvent }) => fromEvent);
}

async function uv4l() {
  const title = 'UV4L message to write';
  const results = await inRounds(UV4L, (contender) => timePackets(contender, INPUTS));
  compare(title, results, PERCENTILES, [
    ['flybridge', 'two bare processes'],
    ['flybridge', 'classic'],
    ['flybridge', 'other'],
  ]);
  addToPlot(title, results, (times) => times);
}

async function uv4lBurst() {
  const { 'two bare processes': _, ...contenders } = UV4L;
  const results = await inRounds(contenders, (each) => burst(each, each.program ? 100_000 : 100));
  compare('A UV4L burst, with no step lost', results, { 'messages a second': Number });
}

async function busy() {
  const pilots = {
    'a pilot that decodes no video, from its send': (contender) => timeFrames(contender, INPUTS),
    'Chromium, from the key event': async (contender) =>
      (await timeKeys(await withCockpit(contender), INPUTS)).fromEvent,
  };
  for (const [pilot, measure] of Object.entries(pilots)) {
    const results = await inRounds({ quiet: flybridge, busy: busyFlybridge }, measure);
    compare(`720p30, 7 watchers and 10 sensors: ${pilot}`, results, PERCENTILES, [['busy', 'quiet']]);
  }
}

async function video() {
  const delays = await measureVideoDelay(30 * WINDOW_S);
  print(`From the encoder's output to the decoded frame, ${delays.length} frames`, [
    ['p50 ms', 'p99 ms'],
    [p50(delays), p99(delays)],
  ]);
}

async function footprint(title: string, contenders) {
  const results = await inRounds(contenders, async ({ processes }) => {
    await sleep(WARM_UP_S * 1000);
    const use = await cpuUse(processes, WINDOW_S);
    return { ...use, mb: memoryMb(processes), anonymousMb: memoryMb(processes, 'Anonymous') };
  });
  compare(title, results, { ...CPU, ...MEMORY }, [
    ['flybridge', 'two bare processes'],
    ['flybridge', 'other'],
  ]);
  compare('% of a core by thread', results, THREADS);
}

async function viewers() {
  const results = await inRounds(VIEWERS, async ({ processes, pictures }) => {
    await sleep(WARM_UP_S * 1000);
    const before = await pictures();
    const use = await cpuUse(processes, WINDOW_S);
    // Video that was held back would look cheap.
    const fps = Math.min(...(await pictures()).map((count, i) => (count - before[i]) / WINDOW_S));
    return { ...use, fps };
  });
  compare('720p30 at 2 Mbit/s', results, { ...CPU, "the slowest viewer's fps": ({ fps }) => fps }, [
    ['flybridge, 1 viewer', 'other, 1 viewer'],
    ['flybridge, 4 viewers', 'other, 4 viewers'],
  ]);
  compare('% of a core by thread', results, THREADS);
}

async function startUp() {
  const { bare, ready } = await timeStarts(20);
  print('Start to ready: median (least to most) of 20', [
    ['node -e 0, ms', 'flybridge bench, ms', 'ratio'],
    [bare, ready, ready.map((readyMs, i) => readyMs / bare[i])].map(spread),
  ]);
}

await runParts({
  keys: () => keysAgainst('floor', 'Browser key to write', BROWSER),
  pigpiod: () => keysAgainst('Python', 'Browser key to pigpiod', PIGPIOD),
  uv4l,
  burst: uv4lBurst,
  busy,
  video,
  idle: () => footprint('Idle', IDLE),
  driving: () => footprint('Driving', DRIVING),
  viewers,
  start: startUp,
});
