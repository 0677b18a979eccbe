import { expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

const BOAT = 'preset = "boat"\n';
const PUMP = `${CAR}[channels.pump]
pin = 5
mode = "switch"
throttle = true
center = 1000
safe = 1000
axis = "aux1"
keys = { toggle = "KeyP" }
`;
const LAMP = '[channels.lamp]\npin = 6\nmode = "switch"\ninterlock = true\nkeys = { toggle = "KeyL" }\n';
const lever = (axis, value) => ({ axes: { [axis]: value }, levers: [axis] });

function tryWith(toml, hands) {
  const rig = core(toml);
  const page = rig.page();
  page.frame(hands);
  page.arm();
  return { rig, page, detail: rig.state.peers[1].refusedDetail };
}

test.each([0.066, 0.18, -0.2])(
  'a boat’s worn stick at %d arms, and never winds the throttle up',
  (left_y) => {
    const { rig, page } = tryWith(BOAT, { axes: { left_y } });
    page.keepOn(10_000);
    expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
  },
);

test('just beyond the worn band the stick is named in the refusal, and moves the throttle', () => {
  const { rig, page, detail } = tryWith(BOAT, { axes: { left_y: 0.21 } });
  expect([page.refused, detail]).toEqual(['not_at_rest', 'throttle: axis left_y is not at rest']);
  page.frame({ axes: {} });
  page.arm();
  page.frame({ axes: { left_y: 0.21 } });
  page.keepOn(1000);
  expect(rig.widths.throttle).toBe(1584);
});

test.each([
  [CAR, 'left_y', 'throttle'],
  [`${BOAT}[channels.throttle]\ndeadband = 0.05`, 'left_y', 'throttle'],
  ['preset = "tank"', 'right_x', 'left'],
  ['preset = "pan-tilt"', 'right_x', 'pan'],
])('on %j, the last %s that arms moves nothing, and the next is refused', (toml, axis, name) => {
  const { rig, page } = tryWith(toml, { axes: { [axis]: 0.0689 } });
  page.keepOn(5000);
  expect([rig.phase, rig.widths[name]]).toEqual(['armed', 1500]);
  expect(tryWith(toml, { axes: { [axis]: 0.0691 } }).detail).toContain(`axis ${axis} is not at rest`);
});

test('a servo on a sprung stick keeps its finest moves', () => {
  expect(tryWith(CAR, { axes: { right_x: 0.06 } }).rig.widths.steering).toBe(1505);
});

test.each([
  [CAR, { held: ['KeyW'] }, 'throttle: a key is held, so throttle would run'],
  [CAR, { held: ['KeyA'] }, 'steering: a key is held'],
  ['preset = "tank"', { axes: { right_x: 0.5 } }, 'steering: axis right_x is not at rest, so left would run'],
  [CAR, lever('left_y', -0.89), 'throttle: axis left_y is not at rest, so throttle would run'],
  [PUMP, lever('aux1', 1), 'pump: the switch on aux1 is on, so pump would run'],
  ['preset = "quad"', lever('aux1', 1), 'arm: the switch on aux1 is on'],
  [CAR, { masked: true }, 'an input is out of view'],
])('%j with %j does not arm', (toml, hands, words) => {
  const { rig, page, detail } = tryWith(toml, hands);
  expect([rig.phase, page.refused, detail]).toEqual(['disarmed', 'not_at_rest', words]);
});

test('derating to nothing does not let an open throttle arm', () => {
  const rig = core(PUMP);
  const page = rig.page();
  rig.send({ type: 'derate', travel: { pump: 0 } });
  page.frame(lever('aux1', 1));
  page.arm();
  expect(rig.phase).toBe('disarmed');
});

test('a mode switch may be anywhere at arming, and is not derated', () => {
  const { rig } = tryWith(`${CAR}[channels.gear]\npin = 5\nmode = "switch"\naxis = "aux1"`, lever('aux1', 1));
  rig.send({ type: 'derate', travel: { gear: 0.5 } });
  expect([rig.phase, rig.widths.gear]).toEqual(['armed', 2000]);
});

test('a motor on a switch is derated', () => {
  const { rig, page } = armed(PUMP);
  rig.send({ type: 'derate', travel: { pump: 0.25 } });
  expect(rig.widths.pump).toBe(1000);
  page.press('KeyP');
  expect(rig.widths.pump).toBe(1250);
});

test('a motor on a switch comes back from a failsafe at its rate, and goes off at once', () => {
  const { rig, page } = armed(`${PUMP}rate = 1000`);
  page.press('KeyP');
  page.keepOn(1000);
  expect(rig.widths.pump).toBe(2000);
  rig.wait(400);
  page.keepOn(310);
  expect([rig.phase, rig.widths.pump]).toEqual(['armed', 1100]);
  page.press('KeyP');
  expect(rig.widths.pump).toBe(1000);
});

test('a motor’s switch that comes into view switched on starts nothing until it is flipped', () => {
  const { rig, page } = armed(PUMP);
  const seen = [1, 1, -1, 1].map((aux1) => {
    page.frame(lever('aux1', aux1));
    return rig.widths.pump;
  });
  expect(seen).toEqual([1000, 1000, 1000, 2000]);
});

test.each([
  [
    'a mix',
    `${CAR}[channels.fan]\npin = 5\nthrottle = true\nmix = { steering = 1 }\n`,
    { held: ['KeyD'] },
    {},
  ],
  ['a tank’s steering', 'preset = "tank"\n', { axes: { right_x: -1 } }, {}],
  ['a switch', PUMP, {}, { KeyP: 1 }],
  ['one step of a key', 'preset = "quad"\n[channels.arm]\nenabled = false\n', {}, { KeyW: 1 }],
  ['a lever that has not taken over', CAR, lever('left_y', 1), {}],
  [
    'an engine’s servo',
    '[inputs.throttle]\naxis = "left_y"\n[channels.carb]\npin = 5\nthrottle = false\nmix = { throttle = 1 }\n',
    { axes: { left_y: 1 } },
    {},
  ],
])('an interlock stays off while %s opens a throttle', (_name, toml, hands, presses) => {
  const { rig, page } = armed(toml + LAMP);
  page.frame({ ...hands, presses: { ...presses, KeyL: 1 } });
  expect(rig.widths.lamp).toBe(1000);
});

test('an interlock sees a motor that a later switch starts in the same frame', () => {
  const { rig, page } = armed(CAR + LAMP + PUMP.replace(CAR, ''));
  page.frame({ presses: { KeyL: 1, KeyP: 1 } });
  expect(rig.widths).toMatchObject({ lamp: 1000, pump: 2000 });
});

test('an interlock goes on while only a servo moves, and off at any throttle', () => {
  const { rig, page } = armed(CAR + LAMP);
  page.frame({ held: ['KeyD'], presses: { KeyL: 1 } });
  expect(rig.widths.lamp).toBe(2000);
  page.frame({ held: ['KeyW'], presses: { KeyL: 2 } });
  expect(rig.widths.lamp).toBe(1000);
});

test.each([[{}], [{ axes: { left_y: 0 } }]])(
  'a lever that was hidden by %j at arming takes over only from rest',
  (hidden) => {
    const { rig, page } = tryWith(CAR, hidden);
    const seen = [1, -0.89, -0.9, 1].map((left_y) => {
      page.frame(lever('left_y', left_y));
      return rig.widths.throttle;
    });
    expect(seen).toEqual([1500, 1500, 1500, 2000]);
  },
);

test('a car’s lever that goes out of view closes the throttle, and must come down before it counts again', () => {
  const { rig, page } = tryWith(CAR, lever('left_y', -1));
  const hands = [
    lever('left_y', 1),
    { axes: {} },
    lever('left_y', 1),
    lever('left_y', -1),
    lever('left_y', 1),
  ];
  const seen = hands.map((each) => {
    page.frame(each);
    return rig.widths.throttle;
  });
  expect(seen).toEqual([2000, 1500, 1500, 1500, 2000]);
});

test('a lever that waits does not hide the other axes, and a servo’s lever never waits', () => {
  const { rig, page } = armed(CAR);
  page.frame({ axes: { left_y: 1, right_x: 1 }, levers: ['left_y', 'right_x'] });
  expect(rig.widths).toEqual({ steering: 2000, throttle: 1500 });
});

test('a lever that took over in one drive must do so again in the next', () => {
  const { rig, page } = tryWith(CAR, lever('left_y', -1));
  page.frame({ axes: {}, stop: 1 });
  page.arm();
  page.frame(lever('left_y', 1));
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
});

test('a boat’s throttle starts from rest after a blip', () => {
  const { rig, page } = armed(BOAT);
  page.press('KeyW', 8);
  rig.wait(400);
  page.keepOn(210);
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
});

test('a motor’s switch on a sprung stick is off until the stick is clearly thrown', () => {
  const toml = `${CAR}[channels.throttle]\nmode = "switch"\ncenter = 1000`;
  const { rig, page } = tryWith(toml, { axes: { left_y: 0 } });
  const seen = [-0.01, 0.01, 0.2, 0.21, 0].map((left_y) => {
    page.frame({ axes: { left_y } });
    return rig.widths.throttle;
  });
  expect([rig.phase, seen]).toEqual(['armed', [1000, 1000, 1000, 2000, 1000]]);
});

test.each([
  [[-1, 1], 1500],
  [[1], 1000],
])('a motor’s switch seen at %j, then half way out of view, gives %i', (before, widthUs) => {
  const { rig, page } = armed(`${PUMP}positions = [1000, 1500, 2000]`);
  for (const hands of [...before.map((aux1) => lever('aux1', aux1)), { axes: {} }, lever('aux1', 0)])
    page.frame(hands);
  expect(rig.widths.pump).toBe(widthUs);
});

test('a lever with no dead band arms a hair above its end stop, and moves nothing there', () => {
  const toml = `${CAR}[channels.throttle]\ndeadband = 0`;
  const { rig } = tryWith(toml, lever('left_y', -0.993));
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
  expect(tryWith(toml, lever('left_y', -0.991)).rig.phase).toBe('disarmed');
});
