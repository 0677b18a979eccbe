import { expect, test } from 'vitest';
import { CAR, core } from './rig.ts';

const TIMED = '[link]\nplain_timeout_ms = 700\n';
const PLANE = `aircraft = true\n${CAR}[channels.throttle]\ncenter = 1000\nsafe = 1000\n`;

function scripted(toml = CAR) {
  const rig = core(toml + TIMED);
  const [script, person] = [rig.script(), rig.page()];
  script.arm();
  return { rig, script, person };
}

function flying() {
  const { rig, script, person } = scripted('preset = "quad"\n');
  for (const left_y of [-1, 0.05])
    script.command({ axes: { left_y, right_x: 1 }, levers: ['left_y'], switches: { arm: 1 } });
  return { rig, script, person };
}

const allow = (page) => page.frame({ allow: (page.hands.allow ?? 0) + 1 });
const radio = (left_y, aux1 = 1) => ({ axes: { left_y, aux1 }, levers: ['left_y', 'aux1'] });

test.each([
  ['the page', ({ person }) => person.stop()],
  ['a watcher', ({ rig }) => rig.page(2, false).stop()],
  ['UV4L’s Space', ({ rig }) => rig.plain(3)('Space')],
  ['a script that watches', ({ rig }) => rig.script(4, false).stop()],
])('a Stop from %s holds against every way back in, until a person allows scripts', (_name, stop) => {
  const { rig, script, person } = scripted();
  stop({ rig, person });
  script.arm();
  expect(script.refused).toBe('barred');
  allow(script);
  allow(rig.page(7, false));
  script.leave();
  const again = rig.script(6);
  again.arm();
  const plain = rig.plainScript();
  plain.key('Enter');
  plain.command({ axes: { left_y: 1 } });
  expect([rig.phase, again.refused, rig.state.peers[9].refused]).toEqual(['disarmed', 'barred', 'barred']);
  allow(person);
  expect([rig.phase, again.refused]).toEqual(['disarmed', null]);
  plain.leave();
  rig.plainScript(10).command({ axes: { left_y: 1 } });
  expect(rig.widths.throttle).toBe(2000);
});

test('it holds on a vehicle with no motor, and through a new agent', () => {
  const rig = core('', { scripts: 'barred' });
  rig.plain();
  expect(rig.phase).toBe('disarmed');
});

test('an Allow that comes with a Stop, late, or while a person drives counts for nothing', () => {
  const { rig, person } = scripted();
  person.frame({ allow: 1, stop: 1 });
  person.frame({ allow: 2 }, { ageMs: 301 });
  person.frame();
  const other = rig.page(2);
  person.arm();
  allow(other);
  expect(rig.state.scripts).toBe('barred');
});

test('a script may arm again after its own stop, and so may the next one', () => {
  const { rig, script } = scripted();
  script.stop();
  script.arm();
  expect(rig.phase).toBe('armed');
  script.stop();
  script.leave();
  rig.plainScript().command({ axes: { left_y: 1 } });
  expect(rig.widths.throttle).toBe(2000);
});

test('a plain peer that was stopped before its first axes cannot get round that with Enter', () => {
  const rig = core(CAR + TIMED);
  const plain = rig.plainScript();
  rig.page().stop();
  plain.key('Enter');
  expect(rig.phase).toBe('armed');
  plain.command({ axes: { left_y: 1 } });
  expect([rig.phase, rig.widths.throttle, rig.state.scripts]).toEqual(['disarmed', 1500, 'barred']);
});

test('a person at UV4L still arms after their own Stop, though scripts are then locked out', () => {
  const { rig, script } = scripted();
  script.stop();
  const key = rig.plain();
  key('Space');
  script.arm();
  key('Enter');
  expect([script.refused, rig.state.pilot, rig.phase]).toEqual(['barred', 9, 'armed']);
});

test('with no script ever, a Stop locks nothing out', () => {
  const rig = core(CAR);
  const person = rig.page();
  person.arm();
  person.stop();
  expect(rig.state.scripts).toBeUndefined();
  rig.script().arm();
  expect(rig.phase).toBe('armed');
});

test.each([
  ['before', true],
  ['after', false],
])('a script that came %s a person armed gets it neither then nor when their link fails', (_name, early) => {
  const rig = core(CAR);
  const person = rig.page();
  const first = early && rig.script();
  person.arm();
  const script = first || rig.script();
  script.arm();
  script.frame({ retake: 1 });
  expect([script.refused, rig.state.pilot]).toEqual(['busy', 1]);
  script.keepOn(1600);
  script.arm();
  expect([script.refused, rig.phase]).toEqual(['barred', 'disarmed']);
});

test('one script cannot take over from another, and a watcher not from either', () => {
  const { rig } = scripted();
  const [other, watcher] = [rig.script(6), rig.page(2, false)];
  other.arm();
  watcher.arm();
  expect([other.refused, watcher.refused, rig.state.pilot, rig.phase]).toEqual([
    'busy',
    'watch_only',
    5,
    'armed',
  ]);
});

test('a person takes a car from rest, and nothing that the script does afterwards counts', () => {
  const { rig, script, person } = scripted();
  script.command({ axes: { left_y: 1 } });
  person.arm();
  expect([rig.state.pilot, rig.phase, rig.widths.throttle]).toEqual([1, 'armed', 1500]);
  script.command({ axes: { left_y: 1 } });
  script.arm();
  script.stop();
  script.leave();
  rig.send({ type: 'join', peer: 7, plain: false, mayPilot: true });
  rig.send({ type: 'frame', peer: 7, frame: { seq: 1, tick: rig.nowMs, script: 0, arm: 1, stop: 1 } });
  person.frame({ held: ['KeyS'] });
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1000]);
  rig.script(6).stop();
  expect(rig.phase).toBe('disarmed');
});

test('a person takes over from a plain peer that sends axes, but not from one that only presses keys', () => {
  const rig = core();
  const plain = rig.plainScript();
  const person = rig.page();
  person.arm();
  expect(person.refused).toBe('busy');
  plain.command({ axes: { right_x: 1 } });
  person.arm();
  plain.command({ axes: { right_x: 1 } });
  plain.key('Space');
  expect([rig.state.pilot, rig.phase, rig.widths.roll]).toEqual([1, 'armed', 1500]);
});

test('with a key held, the takeover stops the car and arms nothing', () => {
  const { rig, script, person } = scripted();
  script.command({ axes: { left_y: 1 } });
  person.frame({ held: ['KeyW'], retake: 1 });
  expect([rig.phase, rig.state.reason, person.refused]).toEqual(['disarmed', 'takeover', 'not_at_rest']);
  script.command();
  script.arm();
  expect(script.refused).toBe('barred');
});

test('in flight Arm is refused, and a retake keeps the throttle and the arm switch', () => {
  const { rig, script, person } = flying();
  person.arm();
  expect([person.refused, rig.state.pilot, rig.widths.roll]).toEqual(['in_flight', 5, 2000]);
  person.frame({ retake: 1 });
  script.stop();
  person.keepOn(1000);
  expect([rig.state.pilot, rig.state.kills]).toEqual([1, 0]);
  expect(rig.widths).toMatchObject({ roll: 1500, throttle: 1500, arm: 2000 });
  person.press('KeyS');
  expect(rig.widths.throttle).toBe(1490);
});

test('so does one in the failsafe of a script that hangs', () => {
  const { rig, person } = flying();
  person.keepOn(600);
  expect(rig.phase).toBe('failsafe');
  person.frame({ retake: 1 });
  expect(rig.widths).toMatchObject({ throttle: 1500, arm: 2000 });
});

test.each([
  [radio(-1), 'throttle: move axis left_y to about 50 % first'],
  [radio(-0.25), 'throttle: move axis left_y to about 50 % first'],
  [radio(0.35), 'throttle: move axis left_y to about 50 % first'],
  [radio(0.05, -1), 'arm: turn the switch on aux1 on first'],
  [{ masked: true }, 'an input is out of view'],
])('a radio at %j is refused, and the script flies on', (hands, detail) => {
  const { rig, person } = flying();
  person.frame({ ...hands, retake: 1 });
  expect([rig.state.peers[1].refusedDetail, rig.state.pilot, rig.state.scripts]).toEqual([
    detail,
    5,
    'allowed',
  ]);
  expect(rig.widths).toMatchObject({ roll: 2000, throttle: 1500, arm: 2000 });
});

test.each([
  [-0.216, 1360],
  [0.316, 1640],
])('a lever at %f is near enough, and has the whole throttle', (left_y, widthUs) => {
  const { rig, person } = flying();
  person.frame({ ...radio(left_y), retake: 1 });
  expect(rig.widths).toMatchObject({ throttle: widthUs, arm: 2000 });
  person.frame(radio(-1));
  expect(rig.widths.throttle).toBe(1000);
});

test('on the ground, taking over does not put the arm switch on', () => {
  const { rig, person } = scripted('preset = "quad"\n');
  person.frame({ retake: 1 });
  expect([rig.state.pilot, rig.phase, rig.widths.arm]).toEqual([1, 'armed', 1000]);
});

test('a gliding plane is not let go, and a held key does not start its motor', () => {
  const { rig, script, person } = scripted(PLANE);
  person.arm();
  person.frame({ held: ['KeyW'], retake: 1 });
  expect([rig.state.pilot, rig.phase, rig.widths.throttle]).toEqual([5, 'armed', 1000]);
  script.command({ axes: { left_y: 0.5 } });
  person.frame({ held: [], retake: 2 });
  expect([rig.state.pilot, rig.phase, rig.widths.throttle]).toEqual([1, 'armed', 1000]);
});

test('a script cannot retake an aircraft that it has lost', () => {
  const { rig, script } = flying();
  script.keepOn(2100);
  script.command({ retake: 1, switches: {} });
  expect([rig.phase, script.refused]).toEqual(['disarmed', 'in_flight']);
});

test('the controller’s word that it flies is enough to refuse Arm, and taking over raises no switch', () => {
  const { rig, person } = scripted('preset = "quad"\n');
  rig.send({ type: 'controller', armed: true });
  person.arm();
  expect([person.refused, rig.state.pilot]).toEqual(['in_flight', 5]);
  person.frame({ retake: 1 });
  expect([rig.state.pilot, rig.widths.arm]).toEqual([1, 1000]);
});

test('a peer that armed as a person loses it when it shows itself to be a script', () => {
  const { rig, person } = scripted();
  person.arm();
  person.frame({ script: rig.nowMs, axes: { left_y: 1 } });
  expect([rig.phase, rig.widths.throttle]).toEqual(['disarmed', 1500]);
});

test('Allow forgets that a person at UV4L was once passed over', () => {
  const { rig, person } = scripted();
  const key = rig.plain();
  person.stop();
  allow(person);
  key('Space');
  key('Enter');
  expect([rig.phase, rig.state.pilot]).toEqual(['armed', 9]);
});

test('a script that was refused cannot drop the aircraft of another, flown or in its rescue', () => {
  const { rig, person } = flying();
  const other = rig.script(6);
  other.arm();
  other.stop();
  other.stop();
  expect([rig.phase, rig.widths.arm, rig.state.kills]).toEqual(['armed', 2000, 0]);
  rig.send({ type: 'leave', peer: 5 });
  const newcomer = rig.script(7);
  newcomer.arm();
  newcomer.stop();
  expect([rig.state.airborne, rig.state.kills]).toEqual([true, 0]);
  person.stop();
  expect(rig.state.kills).toBe(1);
});

test('a script’s stop counts for the aircraft that it flies, and for a car that another script drives', () => {
  const [air, ground] = [flying(), scripted()];
  air.script.stop();
  const other = ground.rig.script(6);
  other.arm();
  other.stop();
  expect([air.rig.state.kills, ground.rig.phase]).toEqual([1, 'disarmed']);
});

test('a script that waits does not get the car when a person at UV4L pauses', () => {
  const rig = core(CAR + TIMED);
  const key = rig.plain();
  const script = rig.script();
  key('KeyW');
  script.keepOn(1600);
  script.arm();
  expect([rig.phase, script.refused]).toEqual(['disarmed', 'barred']);
  key('Enter');
  expect([rig.phase, rig.state.pilot]).toEqual(['armed', 9]);
});

test('a socket script that a Stop keeps out is shown as locked out, so that Allow can let it in', () => {
  const rig = core(CAR + TIMED);
  const person = rig.page();
  person.stop();
  rig.plainScript().command({ axes: { left_y: 1 } });
  expect([rig.phase, rig.state.scripts, rig.state.peers[9].refused]).toEqual([
    'disarmed',
    'barred',
    'barred',
  ]);
  allow(person);
  rig.plainScript(10).command({ axes: { left_y: 1 } });
  expect(rig.widths.throttle).toBe(2000);
});

test('a socket script that stops at speed can arm again at once, from rest', () => {
  const rig = core(CAR + TIMED);
  const { command, key } = rig.plainScript();
  command({ axes: { left_y: 1 } });
  key('Space');
  key('Enter');
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
});

test('a person sets the power limit while a script is idle, and a watcher does not', () => {
  const { rig, script } = scripted();
  script.stop();
  rig.page(2, false);
  for (const [peer, share] of [
    [1, 0.5],
    [2, 0.25],
  ])
    rig.send({ type: 'power', peer, share });
  expect(rig.state.power).toBe(0.5);
});
