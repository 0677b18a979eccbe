import { expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

function inFailsafe() {
  const { rig, page } = armed(CAR);
  const other = rig.page(2);
  page.frame({ held: ['KeyW'] });
  rig.wait(301);
  expect(rig.phase).toBe('failsafe');
  return { rig, page, other };
}

test('a frame a second for ten minutes ends disarmed, not at full throttle', () => {
  const { rig, page } = inFailsafe();
  for (let i = 0; i < 600; i++) page.frame({}, { afterMs: 1000 });
  page.keepOn(1000);
  expect([rig.phase, rig.state.reason, rig.widths.throttle]).toEqual(['disarmed', 'link_lost', 1500]);
});

test('a failsafe may last disarm_ms, and no longer', () => {
  const { rig, page } = inFailsafe();
  page.frame({}, { afterMs: 700 });
  page.frame({}, { afterMs: 700 });
  rig.wait(99);
  expect(rig.phase).toBe('failsafe');
  rig.wait(1);
  expect(rig.phase).toBe('disarmed');
});

test('each failsafe has its own time', () => {
  const { rig, page } = inFailsafe();
  for (let i = 0; i < 5; i++) {
    page.keepOn(2000);
    expect(rig.phase).toBe('armed');
    rig.wait(900);
  }
});

test.each(['page', 'other'])('a Stop from %s during a failsafe disarms for good', (who) => {
  const peers = inFailsafe();
  peers[who].stop();
  peers.page.keepOn(500);
  expect([peers.rig.phase, peers.rig.state.reason]).toEqual(['disarmed', 'stop']);
});

test('a plain peer’s Stop during a failsafe disarms', () => {
  const { rig } = inFailsafe();
  rig.plain()('Space');
  expect(rig.phase).toBe('disarmed');
});

test('nobody takes over during a failsafe', () => {
  const { rig, other } = inFailsafe();
  other.frame();
  other.arm();
  expect(other.refused).toBe('busy');
  other.frame({ retake: 1 });
  expect([rig.phase, rig.state.pilot]).toEqual(['failsafe', 1]);
});

test('only the pilot’s frames end a failsafe', () => {
  const { rig, other } = inFailsafe();
  other.keepOn(600);
  expect([rig.phase, rig.widths.throttle]).toEqual(['failsafe', 1500]);
});

test('nor do a plain watcher’s messages end one, or take it over', () => {
  const { rig } = armed(`${CAR}[link]\nplain_timeout_ms = 700`);
  rig.wait(301);
  const send = rig.plain();
  for (let i = 0; i < 10; i++) send('Enter', 50);
  expect([rig.phase, rig.state.pilot]).toEqual(['failsafe', 1]);
});

test.each([
  [{ type: 'disarm', reason: 'agent_frozen' }],
  [{ type: 'fault', reason: 'driver', detail: 'gone' }],
  [{ type: 'leave', peer: 1 }],
])('%j during a failsafe disarms for good', (event) => {
  const { rig, page } = inFailsafe();
  rig.send(event);
  page.keepOn(500);
  expect([rig.phase, rig.widths.throttle]).toEqual(['disarmed', 1500]);
});

test('a watcher whom the owner denies Stop stops nothing', () => {
  const rig = core('preset = "quad"\n[link]\nplain_timeout_ms = 700');
  rig.page().arm();
  rig.send({ type: 'join', peer: 2, plain: false, mayPilot: false, mayStop: false });
  rig.send({ type: 'frame', peer: 2, frame: { seq: 1, tick: rig.nowMs, stop: 1 } });
  rig.send({ type: 'join', peer: 3, plain: true, mayPilot: false, mayStop: false });
  rig.send({ type: 'keys', peer: 3, keys: ['Space'] });
  expect([rig.phase, rig.state.kills]).toEqual(['armed', 0]);
});
