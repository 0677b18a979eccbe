/** `npm run perf`: each contender in turn, several rounds over, against the targets in docs/performance.md. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { start } from '../test/support/program.ts';
import { sleep } from '../test/support/wait.ts';
import { busyProgram } from './busy.ts';
import { BROWSER, benchWrites, NO_VIDEO, ourPage, UV4L } from './contenders.ts';
import { cpuPercent, FOOTPRINTS, pssMb, timeStarts } from './footprint.ts';
import { alone, figure, met, p50, p99, print, runParts } from './harness.ts';
import { burst, timeFrames, timeKeys, timePackets } from './latency.ts';
import { plot } from './plot.ts';
import { measureVideoDelay } from './video-delay.ts';

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const INPUTS = 400;
const PLOT = '.cache/perf/latency.svg';
const panels = {};

/** Rounds interleave the contenders, so that a machine's moods fall on all of them. */
async function inTurn(contenders, measure) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of Object.keys(contenders))
      results[name].push(await alone(async () => measure(await contenders[name]())));
  }
  return results;
}

function pooled(results, pick = (round) => round): Record<string, number[]> {
  return Object.fromEntries(Object.keys(results).map((name) => [name, results[name].flatMap(pick)]));
}

/** Prints each contender beside the first. */
function compare(title, samples: Record<string, number[]>) {
  const [[baseName, base]] = Object.entries(samples);
  const rows = Object.entries(samples).map(([name, times]) => [
    name,
    p50(times),
    p99(times),
    p50(times) / p50(base),
    p99(times) / p99(base),
  ]);
  print(`${title}, ${base.length} inputs each`, [
    ['', 'p50 ms', 'p99 ms', `p50 ÷ ${baseName}`, `p99 ÷ ${baseName}`],
    ...rows,
  ]);
}

function addToPlot(title, samples) {
  panels[title] = samples;
  mkdirSync('.cache/perf', { recursive: true });
  writeFileSync(PLOT, plot(panels));
  console.log(`Plot: ${PLOT}`);
}

function atMost(what, value, limit) {
  console.log(`${met(value <= limit)}: ${what} is ${figure(value)}; the target is at most ${limit}`);
}

async function keys() {
  const results = await inTurn(BROWSER, (contender) => timeKeys(contender, INPUTS));
  compare(
    "From the page's key handler to the write",
    pooled(results, (round) => round.fromHandler),
  );
  const times = pooled(results, (round) => round.fromEvent);
  compare('From the key event to the write', times);
  atMost('p50 ÷ floor', p50(times.flybridge) / p50(times.floor), 1.25);
  atMost('p99 ÷ floor', p99(times.flybridge) / p99(times.floor), 1.5);
  for (const at of [p50, p99])
    atMost(`${at.name} ÷ Python`, at(times['flybridge, to pigpiod']) / at(times['Python, to pigpiod']), 1);
  addToPlot('Browser key to write', times);
}

async function uv4l() {
  const times = pooled(await inTurn(UV4L, (contender) => timePackets(contender, INPUTS)));
  compare('From a UV4L message to the write', times);
  atMost('p50 ÷ classic', p50(times.flybridge) / p50(times.classic), 0.025);
  addToPlot('UV4L message to write', times);

  const rate = (name, count) => alone(async () => burst(await UV4L[name](), count));
  const rates = [await rate('classic', 200), await rate('flybridge', 100_000)];
  print('A UV4L burst, with no step lost', [
    ['', 'messages a second'],
    ['classic', rates[0]],
    ['flybridge', rates[1]],
  ]);
  console.log(`${met(rates[1] >= 20_000)}: the target is at least 20000`);
}

async function busy() {
  const programs = { quiet: () => start({ config: NO_VIDEO }), busy: busyProgram };
  const pilots = {
    'a pilot that decodes no video, from its send': (program) =>
      timeFrames(program, benchWrites(program), INPUTS),
    'Chromium on this machine, from the key event': async (program) =>
      (await timeKeys({ page: await ourPage(program), writes: benchWrites(program) }, INPUTS)).fromEvent,
  };
  for (const [pilot, measure] of Object.entries(pilots)) {
    const times = pooled(await inTurn(programs, measure));
    compare(`With 720p30 video, 7 watchers and 10 sensors: ${pilot}`, times);
    atMost('p99 ÷ quiet', p99(times.busy) / p99(times.quiet), 1.5);
  }
}

async function video() {
  const delays = (await inTurn({ video: () => 300 }, measureVideoDelay)).video.flat();
  print(`From the encoder's output to the decoded frame, ${delays.length} frames`, [
    ['p50 ms', 'p99 ms'],
    [p50(delays), p99(delays)],
  ]);
  atMost('p50 in ms', p50(delays), 30);
}

async function footprint() {
  const results = await inTurn(FOOTPRINTS, async (processes) => {
    await sleep(15_000);
    return { cpu: await cpuPercent(processes, 10), pss: pssMb(processes) };
  });
  const median = (name, field) => p50(results[name].map((round) => round[field]));
  print('Both processes, median of the rounds', [
    ['', 'CPU, % of a core', 'PSS MB'],
    ...Object.keys(results).map((name) => [name, median(name, 'cpu'), median(name, 'pss')]),
  ]);
  atMost('idle CPU in %', median('idle', 'cpu'), 1);
  atMost('driving CPU in %', median('driving', 'cpu'), 5);
  atMost('PSS in MB', median('driving', 'pss'), 90);
}

async function startUp() {
  const { bare, ready } = await timeStarts(20);
  print('Start to ready, median of 20', [
    ['node -e 0, ms', 'flybridge bench, ms'],
    [p50(bare), p50(ready)],
  ]);
  atMost('the ratio', p50(ready) / p50(bare), 4);
}

await runParts({ keys, uv4l, busy, video, footprint, start: startUp });
