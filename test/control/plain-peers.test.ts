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
