import { describe, expect, test } from 'vitest';
import { CAR, core } from './rig.ts';

const PATIENT = '[link]\ntimeout_ms = 5000\ndisarm_ms = 9000\nplain_timeout_ms = 60000\n';
const PUMP = `[channels.pump]\npin = 5\nmode = "switch"\nthrottle = true\ncenter = 1000\nkeys = { toggle = "KeyP" }
[channels.lamp]\npin = 6\nmode = "switch"\nkeys = { toggle = "KeyL" }\n`;

/** Each gives an armed script: `command` is a new command, and `idle` lets time pass as a hung one would. */
const KINDS = {
  'a script whose frames go on': (rig) => {
    const script = rig.script();
    script.arm();
    return { command: script.command, idle: (ms) => script.frame({}, { afterMs: ms }) };
  },
  'a script that falls silent': (rig) => {
    const script = rig.script();
    script.arm();
    return { command: script.command, idle: rig.wait };
  },
  'a plain peer that sends heartbeats': (rig) => {
    const { command, key } = rig.plainScript();
    return { command, idle: (ms) => key([], ms) };
  },
};

describe.each(Object.entries(KINDS))('%s', (_kind, begin) => {
  function driving(toml) {
    const rig = core(toml + PATIENT);
    return { rig, ...begin(rig) };
  }

  test('holds its axes for 469 ms, lets go at 470, and drives again with the next command', () => {
    const { rig, command, idle } = driving(CAR);
    command({ axes: { left_y: 1, right_x: -1 } });
    idle(469);
    expect(rig.widths).toEqual({ steering: 1000, throttle: 2000 });
    idle(1);
    expect([rig.phase, rig.widths]).toEqual(['armed', { steering: 1500, throttle: 1500 }]);
    idle(100);
    expect(rig.widths.throttle).toBe(1500);
    command({ axes: { left_y: -1 } });
    expect(rig.widths).toEqual({ steering: 1500, throttle: 1000 });
  });

  test('leaves no boat under way on a throttle that it wound up', () => {
    const { rig, command, idle } = driving('preset = "boat"\n');
    command({ axes: { left_y: 1 } });
    command({ axes: {} }, 400);
    idle(469);
    expect(rig.widths.throttle).toBe(1700);
    idle(1);
    expect(rig.widths.throttle).toBe(1500);
    command({ axes: {} });
    expect(rig.widths.throttle).toBe(1500);
  });

  test('loses a motor’s switch and keeps a lamp’s, and the same command starts the motor again', () => {
    const { rig, command, idle } = driving(PUMP);
    command({ switches: { pump: 1, lamp: 1 } });
    expect(rig.widths).toMatchObject({ pump: 2000, lamp: 2000 });
    idle(470);
    expect(rig.widths).toMatchObject({ pump: 1000, lamp: 2000 });
    command({ switches: { pump: 1 } });
    expect(rig.widths).toMatchObject({ pump: 2000, lamp: 2000 });
  });

  test('rests a motor’s switch when the axis that set it is left out', () => {
    const { rig, command } = driving(`${CAR}${PUMP.replace('center', 'axis = "right_y"\ncenter')}`);
    for (const [axes, pump] of [
      [{ right_y: 1 }, 2000],
      [{ right_x: 1 }, 1000],
      [{ right_y: 1 }, 2000],
    ]) {
      command({ axes });
      expect(rig.widths.pump).toBe(pump);
    }
  });

  test('leaves a flying aircraft to its controller, and has its throttle back if it wakes in time', () => {
    const { rig, command, idle } = driving('preset = "quad"\n');
    const fly = (left_y, afterMs = 0) =>
      command({ axes: { left_y }, levers: ['left_y'], switches: { arm: 1 } }, afterMs);
    idle(2000);
    expect(rig.phase).toBe('armed');
    fly(-1);
    fly(0.05);
    idle(469);
    expect(rig.widths).toMatchObject({ throttle: 1500, arm: 2000 });
    idle(1);
    expect([rig.phase, rig.widths.throttle, rig.state.kills]).toEqual(['failsafe', 0, 0]);
    expect(rig.state.detail).toMatch(/script/);
    for (let i = 0; i < 10; i++) idle(50);
    expect(rig.phase).toBe('failsafe');
    for (let i = 0; i < 5; i++) fly(0.05, 50);
    expect(rig.widths).toMatchObject({ throttle: 1500, arm: 2000 });
    for (let i = 0; i < 90; i++) idle(100);
    expect(rig.phase).toBe('failsafe');
    idle(471);
    expect([rig.phase, rig.state.airborne]).toEqual(['disarmed', true]);
  });

  test('cannot put the arm switch on with the throttle open, nor by closing it later', () => {
    const { rig, command } = driving('preset = "quad"\n');
    for (const left_y of [0, -1]) {
      command({ axes: { left_y }, levers: ['left_y'], switches: { arm: 1 } });
      expect(rig.widths).toMatchObject({ throttle: 1000, arm: 1000 });
    }
    for (const arm of [0, 1]) command({ switches: { arm } });
    expect(rig.widths.arm).toBe(2000);
  });
});

test('a plain peer’s axes expire with no plain_timeout_ms, and its keys’ steps stay', () => {
  const rig = core();
  const { command, key } = rig.plainScript();
  command({ axes: { right_x: 1 } });
  key('ArrowUp', 400);
  expect(rig.widths).toMatchObject({ roll: 2000, pitch: 1510 });
  rig.wait(70);
  expect([rig.phase, rig.widths]).toEqual(['armed', { roll: 1500, pitch: 1510, yaw: 1500 }]);
  key('ArrowUp', 700);
  expect(rig.widths).toMatchObject({ roll: 1500, pitch: 1520 });
});

test('a plain script’s key holds beside its axes, and alone once they have lapsed', () => {
  const rig = core(CAR + PATIENT);
  const { command, key } = rig.plainScript();
  key('KeyW');
  command({ axes: { right_x: 1 } });
  rig.wait(20);
  expect(rig.widths).toEqual({ steering: 2000, throttle: 2000 });
  key('KeyS', 1000);
  rig.wait(469);
  expect(rig.widths).toEqual({ steering: 1500, throttle: 1000 });
  rig.wait(1);
  expect(rig.widths.throttle).toBe(1500);
});

test('a key does not put the arm switch on past a lever that is up', () => {
  const rig = core(`preset = "quad"\n${PATIENT}`);
  const { command, key } = rig.plainScript();
  command({ axes: { left_y: 0 }, levers: ['left_y'] });
  key('KeyM');
  expect(rig.widths.arm).toBe(1000);
});

test('with no live command a lamp’s switch counts, but no motor’s or arm switch', () => {
  const rig = core(`preset = "quad"\n${PUMP.replace('pin = 6', 'pin = 7')}`);
  const script = rig.script();
  script.arm();
  script.keepOn(470);
  script.frame({ switches: { lamp: 1, pump: 1, arm: 1 }, presses: { KeyW: 5 } });
  expect(rig.widths).toMatchObject({ lamp: 2000, pump: 1000, arm: 1000, throttle: 1000 });
});

test('a command from the future lapses like any other once the frames end', () => {
  const rig = core(CAR + PATIENT);
  const script = rig.script();
  script.arm();
  script.frame({ script: 1e12, axes: { left_y: 1 } });
  rig.wait(470);
  expect(rig.widths.throttle).toBe(1500);
});

test('a command that lapsed during a failsafe does not come back with the link', () => {
  const rig = core(CAR + PUMP);
  const script = rig.script();
  script.arm();
  script.command({ axes: { left_y: 1 }, switches: { pump: 1 } });
  rig.wait(400);
  for (let i = 0; i < 30; i++) {
    script.frame({}, { afterMs: 10 });
    expect([rig.widths.throttle, rig.widths.pump > 1000]).toEqual([1500, false]);
  }
  expect(rig.phase).toBe('armed');
});

test('arming needs a script’s axes and motor switches at rest too', () => {
  const rig = core(CAR + PUMP + PATIENT);
  const script = rig.script();
  script.command({ switches: { pump: 1 } });
  script.arm();
  expect(rig.state.peers[5].refusedDetail).toBe('pump: the switch is on, so pump would run');
  const { command, key } = rig.plainScript();
  command();
  key('Space');
  command({ axes: { left_y: 1 } });
  key('Enter');
  expect([rig.phase, rig.state.peers[9].refused]).toEqual(['disarmed', 'not_at_rest']);
  key('Enter', 601);
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
});

test('video.max_age_ms does not hold back a script, which gets no picture from us', () => {
  const rig = core(`${CAR}[video]\nmax_age_ms = 500\n`);
  const script = rig.script();
  script.arm();
  script.command({ axes: { left_y: 1 } });
  expect(rig.widths.throttle).toBe(2000);
});

test('a plane stays in failsafe for as long as its script hangs, though its throttle is closed there', () => {
  const rig = core(`aircraft = true\n${CAR}[channels.throttle]\ncenter = 1000\nsafe = 1000\n`);
  const script = rig.script();
  script.arm();
  script.command({ axes: { left_y: 1 } });
  script.keepOn(1000);
  expect([rig.phase, rig.widths.throttle]).toEqual(['failsafe', 1000]);
});

test.each([
  ['switch', ({ command }, on) => command({ switches: { lamp: Number(on) } }, 200)],
  ['key', ({ key }) => key('KeyL', 200)],
])('a lamp’s %s on the socket neither drops the axes nor keeps the motors running', (_name, blink) => {
  const rig = core(`preset = "boat"\n${PUMP}${PATIENT}`);
  const plain = rig.plainScript();
  plain.command({ axes: { left_y: 1, right_x: 1 }, switches: { pump: 1 } });
  blink(plain, true);
  expect(rig.widths).toMatchObject({ rudder: 2000, pump: 2000, lamp: 2000 });
  for (const on of [false, true, false, true]) blink(plain, on);
  expect(rig.widths).toMatchObject({ rudder: 1500, throttle: 1500, pump: 1000 });
});

test('a lamp does not bring a hung script’s aircraft out of failsafe', () => {
  const rig = core(`preset = "quad"\n${PUMP.replace('pin = 6', 'pin = 7')}${PATIENT}`);
  const { command, key } = rig.plainScript();
  for (const left_y of [-1, 0.05]) command({ axes: { left_y }, levers: ['left_y'], switches: { arm: 1 } });
  rig.wait(470);
  for (let i = 0; i < 10; i++) {
    key('KeyL', 50);
    command({ switches: { lamp: 1 } }, 50);
    expect(rig.phase).toBe('failsafe');
  }
});
