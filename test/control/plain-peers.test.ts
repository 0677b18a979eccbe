import { expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

const PLAIN_CAR = `${CAR}[link]\nplain_timeout_ms = 700\n`;

test('values hold while a plain peer is silent', () => {
  const rig = core();
  rig.plain()('ArrowUp');
  rig.wait(3_600_000);
  expect([rig.phase, rig.widths.pitch]).toEqual(['armed', 1510]);
});

test('it never arms a throttle without plain_timeout_ms', () => {
  const rig = core(CAR);
  rig.plain()(['Enter']);
  expect([rig.phase, rig.widths.throttle]).toEqual(['disarmed', 0]);
});

test('a held key neither flaps nor stutters in the pause before it repeats, and lets go soon after', () => {
  const rig = core(PLAIN_CAR);
  const send = rig.plain();
  send('ArrowUp');
  rig.wait(500);
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 2000]);
  for (let i = 0; i < 30; i++) send('ArrowUp', 33);
  rig.wait(149);
  expect(rig.widths.throttle).toBe(2000);
  rig.wait(1);
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
});

test('any valid message is a heartbeat, and silence trips the failsafe', () => {
  const rig = core(PLAIN_CAR);
  const send = rig.plain();
  for (let i = 0; i < 5; i++) send([], 700);
  expect(rig.phase).toBe('armed');
  rig.wait(701);
  expect(rig.phase).toBe('failsafe');
  send([]);
  send([], 200);
  expect(rig.phase).toBe('armed');
});

test('a repeating arm key never re-arms after a stop, but a new press does', () => {
  const rig = core();
  const send = rig.plain();
  send('Enter');
  send('Space', 10);
  for (let i = 0; i < 30; i++) send('Enter', i === 0 ? 490 : 33);
  expect(rig.phase).toBe('disarmed');
  send('Enter', 601);
  expect(rig.phase).toBe('armed');
});

test('while a page drives, a plain peer can only stop it', () => {
  const { rig } = armed();
  const send = rig.plain();
  send('ArrowRight');
  expect([rig.state.pilot, rig.widths.roll]).toEqual([1, 1500]);
  send('Escape');
  expect(rig.phase).toBe('disarmed');
});

test('two keys struck in turn both stay held, and each lets go in its own time', () => {
  const rig = core(PLAIN_CAR);
  const send = rig.plain();
  send('ArrowUp');
  for (let i = 0; i < 19; i++) {
    send(i % 2 ? 'ArrowUp' : 'ArrowLeft', 50);
    expect(rig.widths).toEqual({ steering: 1000, throttle: 2000 });
  }
  rig.wait(550);
  expect(rig.widths).toEqual({ steering: 1000, throttle: 1500 });
  rig.wait(50);
  expect(rig.widths).toEqual({ steering: 1500, throttle: 1500 });
});

test.each([
  ['ArrowUp', 'KeyS', 1000],
  ['ArrowDown', 'KeyW', 2000],
])('after %s, %s reverses at once', (first, second, widthUs) => {
  const rig = core(PLAIN_CAR);
  const send = rig.plain();
  send(first);
  send(second, 50);
  expect(rig.widths.throttle).toBe(widthUs);
});

test('a key that was held before a Stop is not held after Enter', () => {
  const rig = core(PLAIN_CAR);
  const send = rig.plain();
  for (const key of ['ArrowUp', 'Space', 'Enter', 'ArrowLeft']) send(key, 10);
  expect(rig.widths).toEqual({ steering: 1000, throttle: 1500 });
});

test('a switch flips at each new strike, and not at a repeat or while another key is struck', () => {
  const rig = core('[channels.lamp]\npin = 5\nmode = "switch"\nkeys = { toggle = "KeyL" }');
  const send = rig.plain();
  const strikes = [['KeyL'], ['KeyL'], ['ArrowUp'], ['KeyL'], ['KeyL', 601]];
  const seen = strikes.map(([key, afterMs = 30]) => {
    send(key, afterMs);
    return rig.widths.lamp;
  });
  expect([seen, rig.widths.pitch]).toEqual([[2000, 2000, 2000, 1000, 2000], 1510]);
});

/** The plain peer drives, `end` ends that, and it connects again. */
function reconnected(toml, end) {
  const rig = core(toml);
  const send = rig.plain(8);
  end({ rig, send });
  rig.send({ type: 'leave', peer: 8 });
  return { rig, send: rig.plain(9) };
}

test.each([
  ['a page’s Stop', ({ rig }) => rig.page().stop()],
  ['a page’s stop for another cause', ({ rig }) => rig.page().frame({ stop: 1, why: 'hidden' })],
  ['another plain peer’s Space', ({ rig }) => rig.plain(7)('Space')],
  [
    'a Stop while it was away',
    ({ rig }) => {
      rig.send({ type: 'leave', peer: 8 });
      rig.page().stop();
    },
  ],
])('%s holds against a reconnection, until Enter with no drive key', (_name, end) => {
  const { rig, send } = reconnected(PLAIN_CAR, end);
  expect(rig.state.peers[9].refused).toBe('stopped');
  send('ArrowUp');
  send(['Enter', 'ArrowUp']);
  expect([rig.phase, rig.widths.throttle]).toEqual(['disarmed', 1500]);
  send('Enter', 601);
  rig.send({ type: 'leave', peer: 9 });
  rig.plain(10);
  expect([rig.phase, rig.state.pilot]).toEqual(['armed', 10]);
});

test.each([
  ['its own Space', PLAIN_CAR, ({ send }) => send('Space')],
  ['a page’s Stop with no motor', '', ({ rig }) => rig.page().stop()],
  [
    'a tab that hides while nothing drives',
    PLAIN_CAR,
    ({ rig, send }) => {
      send('Space');
      rig.page().frame({ stop: 1, why: 'hidden' });
    },
  ],
  [
    'the hidden tab of a page that drove',
    PLAIN_CAR,
    ({ rig, send }) => {
      send('Space');
      const page = rig.page();
      page.arm();
      page.frame({ stop: 1, why: 'hidden' });
    },
  ],
])('after %s, connecting still arms', (_name, toml, end) => {
  expect(reconnected(toml, end).rig.phase).toBe('armed');
});

test('with no motor, Enter arms whatever comes with it', () => {
  const rig = core();
  const send = rig.plain();
  send('Space');
  send(['Enter', 'ArrowUp']);
  expect([rig.phase, rig.widths.pitch]).toEqual(['armed', 1500]);
});

test('a Stop that the last agent knew of still holds', () => {
  const rig = core(PLAIN_CAR, { stopHolds: true });
  rig.plain();
  expect(rig.phase).toBe('disarmed');
});
