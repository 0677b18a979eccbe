import { expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

const TIMED = `${CAR}[link]\nplain_timeout_ms = 700\n`;

test('keys and trims from a peer that is unknown, or of the other kind, move nothing', () => {
  const { rig } = armed(TIMED);
  for (const peer of [1, 7]) rig.send({ type: 'keys', peer, keys: ['KeyW'] });
  rig.send({ type: 'trim', peer: 1, channel: 'nothing', us: 50 });
  expect(rig.widths).toEqual({ steering: 1500, throttle: 1500 });
  const idle = core(CAR);
  idle.send({ type: 'trim', peer: 7, channel: 'steering', us: 50 });
  expect(idle.state.trimsUs).toEqual({});
});

test('a second join under the same id gives a watcher no more rights', () => {
  const rig = core(CAR);
  const page = rig.page(1, false);
  rig.send({ type: 'join', peer: 1, plain: false, mayPilot: true });
  page.frame();
  page.arm();
  expect(page.refused).toBe('watch_only');
});

test('with no pilot, anyone who may pilot trims the named channel, both ways and once', () => {
  const rig = core();
  const first = rig.page(1);
  rig.page(2);
  first.leave();
  expect(rig.state.reason).toBe('start');
  rig.send({ type: 'trim', peer: 2, channel: 'pitch', us: -101 });
  const { trimsUs } = rig.state;
  expect(trimsUs).toEqual({ pitch: -100 });
  rig.send({ type: 'trim', peer: 2, channel: 'pitch', us: -100 });
  expect(rig.state.trimsUs).toBe(trimsUs);
});

test('the reasons follow a drive through a failsafe', () => {
  const { rig, page } = armed(CAR);
  const reasons = [rig.state.reason];
  rig.wait(301);
  page.arm();
  expect(page.refused).toBeNull();
  reasons.push(rig.state.reason);
  page.keepOn(210);
  expect([...reasons, rig.state.reason]).toEqual(['pilot', 'link_timeout', 'link_recovered']);
});

test.each([
  ['driver', false, 'Now cleared: bad'],
  ['sensor', false, null],
  ['driver', true, null],
])('a %s fault that ends, with another reason since (%s), leaves the detail %j', (reason, since, detail) => {
  const rig = core(CAR);
  const watcher = rig.page(2, false);
  watcher.arm();
  rig.send({ type: 'fault', reason, detail: 'bad' });
  if (since) rig.send({ type: 'disarm', reason: 'agent_frozen' });
  expect(rig.state.detail).toBe(since ? null : 'bad');
  rig.send({ type: 'fault', reason, detail: null });
  rig.send({ type: 'fault', reason, detail: null });
  expect([rig.state.detail, watcher.refused]).toEqual([detail, 'watch_only']);
});

test('a sensor that cools after the driver has tripped claims no cleared driver', () => {
  const rig = core(CAR);
  rig.send({ type: 'fault', reason: 'sensor', detail: 'hot' });
  rig.send({ type: 'disarm', reason: 'driver' });
  rig.send({ type: 'fault', reason: 'sensor', detail: null });
  expect(rig.state.detail).toBeNull();
});

test('a first frame counts whatever its seq, and loses none', () => {
  for (const seq of [0, 50]) {
    const rig = core(CAR);
    rig.send({ type: 'join', peer: 1, plain: false, mayPilot: true });
    rig.send({ type: 'frame', peer: 1, frame: { seq, tick: rig.nowMs } });
    expect(rig.state.peers[1]).toMatchObject({ seq, lost: 0, heardAtMs: rig.nowMs });
  }
});

test('a frame may leave out its counts, and an older echo does not shorten the deadline', () => {
  const { rig, page } = armed();
  page.frame({ presses: undefined, repeats: undefined }, { ageMs: 200 });
  page.frame({ presses: { ArrowRight: 1 }, repeats: { ArrowRight: 1 } }, { afterMs: 300, ageMs: 300 });
  expect([rig.phase, rig.widths.roll, rig.state.peers[1].late]).toEqual(['armed', 1520, 0]);
});

test('a watcher’s late frame does not put off the pilot’s recovery', () => {
  const { rig, page } = armed();
  const watcher = rig.page(2, false);
  rig.wait(400);
  page.keepOn(150);
  watcher.frame({}, { ageMs: 400 });
  page.keepOn(60);
  expect(rig.phase).toBe('armed');
});

test('a plain peer’s Enter arms anew only after a pause longer than a key’s repeat', () => {
  const rig = core();
  const send = rig.plain();
  send('Enter');
  send('Space');
  expect(rig.state.reason).toBe('stop');
  send('Enter', 600);
  expect(rig.phase).toBe('disarmed');
  send('Enter', 601);
  expect(rig.phase).toBe('armed');
});

test('a plain peer’s heartbeat does not turn a key’s next repeat into a press', () => {
  const rig = core(TIMED);
  const send = rig.plain();
  for (const keys of ['KeyW', [], 'KeyW']) send(keys, 10);
  rig.wait(150);
  expect(rig.widths.throttle).toBe(1500);
});

test.each([
  [{}, 'start', [0, 0]],
  [{ reason: 'agent_exited', widthsUs: [0, 1600] }, 'agent_exited', [1500, 1500]],
])('an agent that inherits %j starts as %s, at %j', (inheritance, reason, widthsUs) => {
  const rig = core(CAR, inheritance);
  rig.wait(1);
  expect([rig.state.reason, rig.state.widthsUs]).toEqual([reason, widthsUs]);
});
