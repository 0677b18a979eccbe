import { expect, test } from 'vitest';
import { Gate } from '../../src/guard/gate.ts';
import { vehicleOf } from '../control/rig.ts';

const QUAD = 'preset = "quad"\n';
const SERIAL = '[output]\ndriver = "msp"\ndevice = "x"\n';
const FLYING = [1600, 1400, 1450, 1500, 2000];
const LOW = [1500, 1500, 1000, 1500, 1000];
const NUDGED = [1700, 1500, 1000, 1500, 1000];
const SILENT = [0, 0, 0, 0, 0];

function gateOn(toml = QUAD) {
  const rig = { nowMs: 5000, out: undefined };
  const driver = { write: (widthsUs) => Object.assign(rig, { out: widthsUs }), close: async () => {} };
  const gate = new Gate(vehicleOf(toml), driver, { onState() {}, tellAgent() {} });
  const send = (frame) =>
    gate.accept({ epoch: gate.epoch, t: rig.nowMs, phase: 'disarmed', widthsUs: [], ...frame }, rig.nowMs);
  return {
    gate,
    send,
    fly: (widthsUs = FLYING) => send({ phase: 'armed', widthsUs }),
    kill: (more = {}) => send({ kill: true, ...more }),
    /** What is on the wire after each further wait. */
    after: (...waitsMs) =>
      waitsMs.map((ms) => {
        rig.nowMs += ms;
        gate.tick(rig.nowMs);
        return rig.out;
      }),
    out: () => rig.out,
  };
}

test('a Stop is throttle and arm low for 750 ms, then silence', () => {
  const { gate, fly, kill, out, after } = gateOn();
  fly();
  kill();
  expect([out(), gate.killing, gate.left]).toEqual([LOW, true, undefined]);
  expect(after(600, 149, 1, 1000)).toEqual([LOW, LOW, SILENT, SILENT]);
  expect(gate.killing).toBe(false);
});

test('it works before any pilot, and when it crossed with a trip', () => {
  const { gate, kill, after } = gateOn();
  gate.flight = { armed: false };
  kill({ epoch: -1 });
  expect(after(0, 749, 1)).toEqual([LOW, LOW, SILENT]);
});

test('neither a trip, a heartbeat nor a new arming cuts it short', () => {
  const { gate, fly, kill, send, out, after } = gateOn();
  fly();
  kill();
  gate.trip('agent_exited');
  expect([send({}), fly(), out()]).toEqual([false, false, LOW]);
  after(750);
  expect([fly(), out()]).toEqual([true, FLYING]);
});

test('a second Stop draws it out', () => {
  const { fly, kill, after } = gateOn();
  fly();
  kill();
  after(500);
  kill();
  expect(after(749, 1)).toEqual([LOW, SILENT]);
});

test.each([
  ['a trip', ({ gate }) => gate.trip('agent_frozen')],
  ['a failsafe', ({ send }) => send({ phase: 'failsafe' })],
  ['a disarm', ({ send }) => send({ reason: 'hidden' })],
])('%s is silence, with no arm low, and the flight is remembered', (_name, lose) => {
  const rig = gateOn();
  rig.fly();
  lose(rig);
  expect([rig.out(), rig.gate.left.widthsUs]).toEqual([SILENT, FLYING]);
});

test.each([
  [1000, {}, true],
  [1000, { armed: true }, true],
  [0, { rescue: true }, true],
  [999, {}, false],
  [1000, { armed: false }, false],
])(
  'after %i ms of silence and telemetry %j, the stick is moved to end a rescue: %s',
  (ms, flight, nudged) => {
    const { gate, fly, send, kill, after } = gateOn();
    fly();
    send({});
    after(ms);
    gate.flight = flight;
    kill();
    gate.flight = {};
    expect(after(599, 1, 899, 1)).toEqual(
      nudged ? [LOW, NUDGED, NUDGED, SILENT] : [LOW, LOW, SILENT, SILENT],
    );
  },
);

test.each([
  [599, false],
  [600, true],
])('a controller that is still armed at %i ms gets the nudge: %s', (ms, nudged) => {
  const { gate, fly, kill, after } = gateOn();
  fly();
  kill();
  gate.flight = { armed: true };
  after(ms);
  gate.flight = { armed: false };
  expect(after(200)).toEqual([nudged ? NUDGED : SILENT]);
});

test('Stop pressed again and again does not put off the nudge', () => {
  const { gate, kill, after } = gateOn();
  gate.flight = { rescue: true };
  kill();
  after(500);
  kill();
  expect(after(100)).toEqual([NUDGED]);
});

test('every channel has a width in a kill, and its own safe value afterwards', () => {
  const { fly, kill, after } = gateOn(`${QUAD + SERIAL}
[channels.roll]
trim = 10
[channels.pitch]
safe = 1450
[channels.yaw]
safe = "hold"
[channels.throttle]
center = 1000
safe = 1200
[channels.arm]
safe = "hold"
reverse = true
[channels.mode]
mode = "switch"
positions = [1100, 1900]
[channels.gear]
mode = "switch"
safe = "hold"
[channels.flap]
mix = { pitch = 1 }`);
  fly([1600, 1600, 1600, 1600, 1000, 1900, 2000, 1600]);
  kill();
  expect(after(0, 750)).toEqual([
    [1510, 1450, 1000, 1600, 2000, 1100, 2000, 1500],
    [0, 1450, 1200, 1600, 2000, 0, 2000, 0],
  ]);
});

test.each([
  ['an aircraft whose rest is not stated', `${SERIAL}[channels.throttle]`, 1000],
  ['one whose motor reverses', `${SERIAL}[channels.throttle]\ncenter = 1500`, 1500],
  ['a rover', `preset = "car"\n${SERIAL}`, 1500],
  ['a rover with its own safe width', `preset = "car"\n${SERIAL}[channels.throttle]\nsafe = 1000`, 1000],
  ['one whose safe width is higher', `preset = "car"\n${SERIAL}[channels.throttle]\nsafe = 1520`, 1520],
  ['an aircraft with its own safe width', `${SERIAL}[channels.throttle]\nsafe = 1000`, 1000],
])('the throttle of %s is killed at its lowest', (_name, toml, widthUs) => {
  const { kill, out } = gateOn(toml);
  kill();
  expect(out().at(-1)).toBe(widthUs);
});

test('a craft that this guard never flew may be in a rescue too', () => {
  const { kill, after } = gateOn();
  kill();
  expect(after(600)).toEqual([NUDGED]);
});

test.each([
  ['roll is a motor', `${QUAD}[channels.roll]\nthrottle = true\ncenter = 1500`, LOW.with(1, 1700)],
  ['roll cannot go far enough', `${QUAD}[channels.roll]\nmax = 1699`, LOW.with(1, 1700)],
  ['roll just can', `${QUAD}[channels.roll]\nmax = 1700`, NUDGED],
  ['there is no arm switch', `${QUAD}[channels.arm]\nenabled = false`, LOW.slice(0, 4)],
  ['it is no aircraft', `aircraft = false\n${QUAD}`, LOW],
])('the nudge when %s', (_name, toml, widthsUs) => {
  const { gate, kill, after } = gateOn(toml);
  gate.flight = { rescue: true };
  kill();
  expect(after(700)).toEqual([widthsUs]);
});

test('a retake with no stick moved leaves the rescue running, so the next Stop still ends it', () => {
  const { fly, kill, after } = gateOn();
  fly();
  after(1000);
  fly();
  fly();
  kill();
  expect(after(600, 900)).toEqual([NUDGED, SILENT]);
  fly();
  kill();
  expect(after(600)).toEqual([LOW]);
});

test('only a stick is nudged, wherever it stands in the config', () => {
  const { gate, kill, after } = gateOn(
    `${QUAD}[channels.roll]\nmax = 1600\n[channels.pitch]\nmax = 1600\n[channels.yaw]\nmax = 1600`,
  );
  gate.flight = { rescue: true };
  kill();
  expect(after(700)).toEqual([LOW]);
});
