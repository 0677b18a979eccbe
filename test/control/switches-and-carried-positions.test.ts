import { expect, test } from 'vitest';
import { armed, CAR, core } from './rig.ts';

const MSP = '[output]\ndriver = "msp"\ndevice = "x"\n';
const THREE = 'mode = "switch"\npositions = [1000, 1500, 2000]\n';
const PUMP = `${CAR}[channels.pump]\npin = 5\n${THREE}throttle = true\ncenter = 1000\n`;
const lever = (axis, value) => ({ axes: { [axis]: value }, levers: [axis] });

function widthsAfter({ rig, page }, name, inputs) {
  return inputs.map((input) => {
    page.frame(input);
    return rig.widths[name];
  });
}

test('a switch’s keys step it each way, and stop at its ends', () => {
  const drive = armed(`${PUMP}keys = { increase = "KeyP", decrease = "KeyO" }`);
  const presses = [{ KeyP: 1 }, { KeyP: 5 }, { KeyP: 5, KeyO: 1 }, { KeyP: 5, KeyO: 9 }];
  expect(
    widthsAfter(
      drive,
      'pump',
      presses.map((each) => ({ presses: each })),
    ),
  ).toEqual([1500, 2000, 1500, 1000]);
});

test('a script’s aux axis moves a motor’s switch at once, half way too', () => {
  const drive = armed(`${PUMP}axis = "aux1"`);
  expect(widthsAfter(drive, 'pump', [{ axes: { aux1: 0 } }])).toEqual([1500]);
});

test('a script’s axis that first comes as off leaves a key’s setting alone', () => {
  const drive = armed(`${PUMP}axis = "aux1"\nkeys = { toggle = "KeyP" }`);
  expect(widthsAfter(drive, 'pump', [{ presses: { KeyP: 1 } }, { axes: { aux1: -1 } }])).toEqual([
    1500, 1500,
  ]);
});

test('half way is the middle position for a lever, and for a switch that starts nothing', () => {
  const motor = armed(`${PUMP}axis = "right_y"`);
  expect(widthsAfter(motor, 'pump', [lever('right_y', -1), lever('right_y', 0)])).toEqual([1000, 1500]);
  const gear = armed(`[channels.gear]\npin = 5\n${THREE}axis = "left_y"`);
  expect(widthsAfter(gear, 'gear', [{ axes: { left_y: 0 } }])).toEqual([1500]);
});

test('another axis being a lever does not make a lever of the throttle’s stick', () => {
  const drive = armed(CAR);
  expect(widthsAfter(drive, 'throttle', [{ axes: { left_y: -1, aux1: 1 }, levers: ['aux1'] }])).toEqual([
    1000,
  ]);
});

test('where a switch’s lever was in the last drive does not count in the next', () => {
  const drive = armed(`${PUMP}axis = "aux1"`);
  widthsAfter(drive, 'pump', [lever('aux1', -1), { axes: {}, levers: [], stop: 1 }, { arm: 2 }]);
  expect(widthsAfter(drive, 'pump', [{ axes: { aux1: 1 } }])).toEqual([2000]);
});

test('steps are the same size on the short side of an uneven channel', () => {
  const { rig, page } = armed('[channels.roll]\nmin = 1400');
  page.press('ArrowLeft', 3);
  expect(rig.widths.roll).toBe(1470);
});

test('a rate limit starts a servo that is not held from its centre, not from its safe width', () => {
  expect(armed('[channels.roll]\nsafe = 1000\nrate = 100').rig.widths.roll).toBe(1500);
});

test('an engine’s stay-put throttle that is open keeps an interlock off', () => {
  const { rig, page } = armed(`[inputs.throttle]\nkeys = { increase = "KeyW" }
[channels.carb]\npin = 5\nthrottle = false\nmix = { throttle = 1 }
[channels.lamp]\npin = 6\nmode = "switch"\ninterlock = true\nkeys = { toggle = "KeyL" }`);
  page.frame({ presses: { KeyW: 1, KeyL: 1 } });
  expect(rig.widths.lamp).toBe(1000);
});

test('a channel named arm that is no switch is held like any other', () => {
  const { rig, page } = armed('[channels.arm]\npin = 5\nsafe = "hold"\nkeys = { increase = "KeyR" }');
  page.press('KeyR', 5);
  page.stop();
  page.arm();
  expect(rig.widths.arm).toBe(1550);
});

test('a blip leaves a slow throttle’s target, and a slow held switch’s, as they were', () => {
  const { rig, page } = armed(`preset = "quad"\n[channels.throttle]\nrate = 500
[channels.gear]\npin = 5\n${THREE}safe = "hold"\nrate = 500\nkeys = { toggle = "KeyG" }`);
  page.frame({ presses: { KeyW: 40, KeyG: 1 } });
  rig.wait(400);
  page.keepOn(1500);
  expect(rig.widths).toMatchObject({ throttle: 1400, gear: 1500 });
});

test.each([
  [0, 2000],
  [1, 1500],
])('a retake of a three-way arm switch after %i presses gives %i', (presses, widthUs) => {
  const { rig, page } = armed('preset = "quad"\n[channels.arm]\npositions = [1000, 1500, 2000]');
  page.press('KeyM', presses);
  rig.send({ type: 'controller', armed: true });
  page.leave();
  rig.page(2).frame({ retake: 1 });
  expect(rig.widths.arm).toBe(widthUs);
});

test('a lever that is up at a retake replaces the keys’ throttle, and is not added to it', () => {
  const { rig, page } = armed('preset = "quad"');
  page.press('KeyM');
  page.press('KeyW', 40);
  page.leave();
  rig.page(2).frame({ retake: 1, ...lever('left_y', 0) });
  expect(rig.widths.throttle).toBe(1474);
});

test.each([
  ['', 1600, 1600],
  ['', 1450, 1450],
  ['mode = "spring"', 1600, 1500],
])('a new agent takes a mixed throttle with %j from %i to %i', (keys, leftUs, widthUs) => {
  const toml = `[inputs.throttle]\n${keys}
[channels.fan]\nmin = 1300\nmix = { yaw = 0.1, throttle = 0.5 }
[channels.carb]\nthrottle = false\nmix = { throttle = 1 }
[channels.spare]\nthrottle = true\nmix = { pitch = 1 }
[channels.silent]\nmix = { throttle = 1 }\n${MSP}`;
  const rig = core(toml, { leftAtUs: [1500, 1500, 1500, leftUs, 2000, 2000, 0] });
  rig.send({ type: 'controller', armed: true });
  rig.page().frame({ retake: 1 });
  expect(rig.widths.fan).toBe(widthUs);
});

test('a new agent takes no position from a sprung channel, and a switch’s from its width', () => {
  const toml = `${CAR}[channels.gear]\npin = 5\n${THREE}safe = "hold"`;
  expect(core(toml, { widthsUs: [1800, 1700, 1500] }).state.positions).toEqual([0, 0, 1]);
});

test('a held channel keeps its width in the core when a mix gives nothing that is a width', () => {
  const { rig } = armed('[channels.roll]\nsafe = "hold"');
  rig.send({ type: 'derate', travel: { roll: Number.NaN } });
  expect(rig.widths.roll).toBe(1500);
});

test.each([
  ['a lever', 'preset = "quad"', lever('left_y', -1), lever('left_y', 0), 1474],
  ['a sprung stick', `${CAR}[channels.throttle]\nspeed = 500`, {}, { axes: { left_y: 0.525 } }, 1750],
])('%s that is held still does not wind the throttle up', (_name, toml, atRest, held, widthUs) => {
  const rig = core(toml);
  const page = rig.page();
  page.frame(atRest);
  page.arm();
  page.frame(held);
  page.keepOn(1000);
  expect(rig.widths.throttle).toBe(widthUs);
});

test('a stick exactly at the edge of rest arms, and moves nothing', () => {
  const rig = core(`${CAR}[channels.throttle]\ndeadband = 0`);
  const page = rig.page();
  page.frame({ axes: { left_y: 0.02 } });
  page.arm();
  expect([rig.phase, rig.widths.throttle]).toEqual(['armed', 1500]);
});

test('a plain peer’s Enter starts a motor’s switch from off', () => {
  const rig = core(`${PUMP}keys = { toggle = "KeyP" }\n[link]\nplain_timeout_ms = 700`);
  const send = rig.plain();
  for (const key of ['KeyP', 'Space', 'Enter']) send(key);
  expect([rig.phase, rig.widths.pump]).toEqual(['armed', 1000]);
});
