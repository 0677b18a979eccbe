import { expect, test } from 'vitest';
import { Line, simulate } from './simulated-link.ts';

/** With a round trip of 40 ms, ticks that are this late cause a failsafe. */
const FAILSAFE_LAG_MS = 260;

function driving(options?) {
  const sim = simulate(options);
  sim.join(2);
  sim.run(3000);
  return sim;
}

test('on a wide link nothing is held back, and nothing is added', () => {
  const { got, worstLagMs } = driving().run(10_000);
  expect(got[0].fps).toBeGreaterThan(30);
  expect(got[0].ageMs).toBeLessThan(40);
  expect(got[0].kbps).toBeLessThan(2100);
  expect(worstLagMs).toBeLessThan(60);
});

test.each([1500, 1000, 500, 350])(
  'at %i kbit/s the picture stays young, the ticks prompt and the encoder steady',
  (kbps) => {
    const sim = driving();
    sim.line.kbps = kbps;
    sim.run(3000);
    sim.steps = 0;
    const { got, worstLagMs } = sim.run(60_000);
    expect(worstLagMs).toBeLessThan(FAILSAFE_LAG_MS);
    expect(got[0].fps).toBeGreaterThan(20);
    expect(got[0].ageMs).toBeLessThan(300);
    expect(sim.ladder.step.kbps).toBeGreaterThan(0.35 * kbps);
    expect([sim.steps <= 2, sim.uplink.limited]).toEqual([true, 'all']);
  },
);

test.each([0, 1300, 2600, 3900, 5200])(
  'a link that widens after %i ms more has the full picture within 10 s',
  (ms) => {
    const sim = driving();
    sim.line.kbps = 500;
    sim.run(10_000 + ms);
    sim.line.kbps = 10_000;
    sim.run(9500);
    expect([sim.ladder.step, sim.uplink.limited]).toEqual([{ kbps: 2000, scale: 1 }, undefined]);
  },
);

test('a link with hardly any queue is found by its losses', () => {
  const sim = driving();
  Object.assign(sim.line, { kbps: 800, queueMs: 30 });
  sim.run(5000);
  expect(sim.ladder.step.kbps).toBeLessThan(800);
});

test.each([
  ['an outage', (sim) => Object.assign(sim.line, { freeAtMs: sim.nowMs + 800 })],
  ['a busy page', (sim) => Object.assign(sim, { busy: true })],
])('%s stops the video, and leaves its rate alone', (_name, begin) => {
  const sim = driving();
  begin(sim);
  sim.run(200);
  expect(sim.run(600).got[0].kbps).toBe(0);
  sim.busy = false;
  sim.run(2000);
  expect([sim.steps, sim.run(2000).got[0].fps > 29]).toEqual([0, true]);
});

test('a source that cannot be told loses frames, and control goes on', () => {
  const sim = driving({ canTell: false });
  sim.line.kbps = 1000;
  sim.run(3000);
  const { got, worstLagMs } = sim.run(30_000);
  expect(worstLagMs).toBeLessThan(FAILSAFE_LAG_MS);
  expect(got[0].fps).toBeGreaterThan(1);
  expect(got[0].ageMs).toBeLessThan(500);
});

test('a slow watcher does not lower the pilot’s picture, though it came first', () => {
  const sim = simulate();
  sim.join(0, new Line(300));
  sim.run(5000);
  expect(sim.ladder.step.kbps).toBeLessThan(300);
  sim.join(2);
  sim.run(4000);
  const { got } = sim.run(20_000);
  expect([sim.ladder.step.kbps, got[1].fps > 30, got[0].kbps < 330]).toEqual([2000, true, true]);
});

test.each([
  [10_000, 29],
  [3500, 0],
])('three watchers on an uplink of %i kbit/s get over %i fps, after the pilot', (kbps, fps) => {
  const sim = driving();
  sim.line.kbps = kbps;
  sim.run(2000);
  for (let i = 0; i < 3; i++) sim.join(0);
  sim.run(3000);
  const { got, worstLagMs } = sim.run(30_000);
  expect(worstLagMs).toBeLessThan(FAILSAFE_LAG_MS);
  expect([sim.steps, got[0].fps > 28]).toEqual([0, true]);
  expect(Math.max(...got.slice(1).map((each) => each.fps))).toBeGreaterThan(fps);
});

test('watchers obey the pilot’s brake, until the pilot has been gone for 3 s', () => {
  const sim = driving();
  sim.join(0);
  sim.run(2000);
  sim.busy = true;
  sim.run(200);
  expect(sim.run(2500).got[1].kbps).toBe(0);
  sim.run(1500);
  expect(sim.run(1000).got[1].fps).toBeGreaterThan(29);
});

test('the event loop gets a turn after every 12 packets', () => {
  const sim = simulate();
  const viewers = Array.from({ length: 8 }, () => sim.join(1));
  sim.uplink.stream.push({ nals: [Buffer.alloc(100_000, 1)], key: true }, 100);
  expect(sim.uplink.pump(100)).toBe(0);
  expect(viewers.reduce((sum, { arrivals }) => sum + arrivals.size, 0)).toBe(12);
});

test('a watcher that is held in mid-frame keeps no later frames in memory', () => {
  const sim = driving();
  const { viewer } = sim.join(0);
  sim.run(1000);
  sim.line.kbps = 1000;
  sim.run(30_000);
  const frames = new Set();
  const visit = (value, seen = new Set()) => {
    for (const todo = [value]; todo.length > 0; ) {
      const each = todo.pop();
      if (typeof each !== 'object' || !each || ArrayBuffer.isView(each) || seen.has(each)) continue;
      seen.add(each);
      if (each.fragments) frames.add(each);
      todo.push(...Object.values(each));
    }
  };
  visit(viewer);
  expect(frames.size).toBeLessThan(100);
});
