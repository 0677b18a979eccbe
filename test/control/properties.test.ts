import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PRESET_NAMES } from '../../src/config/presets.ts';
import { advance } from '../../src/control/advance.ts';
import { initialState } from '../../src/control/state.ts';
import { AXES } from '../../src/protocol/vehicle.ts';
import { vehicleOf } from './rig.ts';

const ODD_ONE = `
[channels.roll]
min = 1433
max = 1507
step = 7
reverse = true
trim = 5
rate = 33
safe = 1440
[channels.pitch]
safe = "hold"
speed = 9000
expo = 1
[channels.yaw]
mix = { roll = 2, pitch = -1.5 }
[link]
plain_timeout_ms = 700`;

const key = fc.constantFrom(
  'ArrowLeft',
  'ArrowRight',
  'ArrowUp',
  'ArrowDown',
  'KeyW',
  'KeyM',
  'Period',
  'Enter',
);
const peer = fc.oneof({ arbitrary: fc.constant(1), weight: 5 }, fc.integer({ min: 2, max: 3 }));
const sometimes = (arbitrary, otherwise) =>
  fc.oneof(arbitrary, { arbitrary: fc.constant(otherwise), weight: 4 });
const axis = fc.constantFrom(...AXES);

const switches = fc.dictionary(fc.constantFrom('arm', 'roll', 'constructor'), fc.nat(3));
const frame = fc.record({
  type: fc.constant('frame'),
  peer,
  ageMs: sometimes(fc.integer({ min: -50, max: 700 }), 5),
  skip: sometimes(fc.integer({ min: -3, max: 3 }), 1),
  press: fc.option(fc.tuple(key, fc.integer({ min: 1, max: 300 }))),
  arm: fc.boolean(),
  stop: sometimes(sometimes(fc.boolean(), false), false),
  held: sometimes(fc.array(key, { maxLength: 3 }), []),
  axes: sometimes(fc.dictionary(axis, fc.double({ min: -1, max: 1, noNaN: true })), {}),
  levers: sometimes(fc.array(axis, { maxLength: 2 }), []),
  script: sometimes(
    sometimes(sometimes(fc.integer({ min: 0, max: 20_000 }), undefined), undefined),
    undefined,
  ),
  switches: sometimes(switches, undefined),
});
const other = fc.oneof(
  fc.constant({ type: 'tick' }),
  fc.record({ type: fc.constant('join'), peer, plain: fc.boolean(), mayPilot: fc.boolean() }),
  fc.record({ type: fc.constant('leave'), peer: fc.integer({ min: 1, max: 9 }) }),
  fc.record({ type: fc.constant('keys'), peer, keys: fc.array(key, { maxLength: 2 }) }),
  fc.record({
    type: fc.constant('keys'),
    peer,
    keys: fc.constant([]),
    command: fc.record({ axes: fc.dictionary(axis, fc.double({ min: -1, max: 1, noNaN: true })), switches }),
  }),
  fc.record({
    type: fc.constant('trim'),
    peer,
    channel: fc.constantFrom('roll', 'pan', 'throttle'),
    us: fc.integer(),
  }),
  fc.record({
    type: fc.constant('fault'),
    reason: fc.constant('sensor'),
    detail: sometimes(fc.constant('hot'), null),
  }),
  fc.record({
    type: fc.constant('derate'),
    travel: fc.record({ throttle: fc.double({ min: 0, max: 1, noNaN: true }) }),
  }),
);
const gapMs = fc.oneof(
  { arbitrary: fc.double({ min: 0, max: 60, noNaN: true }), weight: 15 },
  fc.integer({ min: 0, max: 2000 }),
);
const story = fc.array(fc.tuple(gapMs, fc.oneof({ arbitrary: frame, weight: 3 }, other)), {
  maxLength: 150,
  size: 'max',
});

/** Turns a random frame into one whose counts follow from the same peer's last. */
function withCounts(senders, { type, peer, ageMs, skip, press, arm, stop, ...hands }, nowMs) {
  const was = senders[peer] ?? { seq: 5, arm: 0, stop: 0, presses: {} };
  const presses = press
    ? { ...was.presses, [press[0]]: (was.presses[press[0]] ?? 0) + press[1] }
    : was.presses;
  senders[peer] = {
    ...hands,
    seq: was.seq + skip,
    arm: was.arm + arm,
    stop: was.stop + stop,
    presses,
    tick: nowMs - ageMs,
  };
  return { type, peer, frame: senders[peer] };
}

function frozen(value) {
  for (const part of Object.values(value)) if (part && typeof part === 'object') frozen(part);
  return Object.freeze(value);
}

function breaches(vehicle, before, state, event) {
  const found = vehicle.channels.flatMap(({ name, minUs, maxUs, safe }, i) => {
    const widthUs = state.widthsUs[i];
    const safeUs = !state.live || safe === 'off' ? 0 : safe === 'hold' ? before.widthsUs[i] : safe;
    const right =
      state.phase === 'armed'
        ? Number.isInteger(widthUs) && widthUs >= minUs && widthUs <= maxUs
        : widthUs === safeUs;
    return right ? [] : [`${name} is ${widthUs} while ${state.phase}`];
  });
  if (state.phase !== 'armed') return found;
  const pilot = state.peers[state.pilot];
  if (!pilot?.mayPilot) found.push('armed with no pilot');
  if (Object.keys(state.faults).length > 0) found.push('armed with a fault');
  if (!pilot?.plain && state.atMs - pilot?.heardAtMs > vehicle.link.timeoutMs)
    found.push('armed on a silent link');
  if (before.phase === 'disarmed' && event.peer !== state.pilot) found.push('armed by itself');
  return found;
}

test.each([...PRESET_NAMES.map((name) => [name, `preset = "${name}"`]), ['an odd vehicle', ODD_ONE]])(
  '%s: each width is whole and within limits when armed, and the safe value when not',
  (_name, toml) => {
    const vehicle = frozen(vehicleOf(toml));
    const seen = { disarmed: 0, armed: 0, failsafe: 0 };
    const property = fc.property(story, (steps) => {
      let nowMs = 0;
      let state = advance(
        vehicle,
        initialState(vehicle, 0),
        { type: 'join', peer: 1, plain: false, mayPilot: true },
        0,
      );
      const senders = {};
      for (const [gap, raw] of steps) {
        nowMs += gap;
        const event = raw.type === 'frame' ? withCounts(senders, raw, nowMs) : raw;
        const before = frozen(state);
        state = advance(vehicle, before, event, nowMs);
        seen[state.phase]++;
        const found = breaches(vehicle, before, state, event);
        if (found.length > 0) throw new Error(found.join('; '));
      }
    });
    fc.assert(property, { seed: 1500, numRuns: 200 });
    // The stories must really reach every state, or the properties say nothing.
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(200);
  },
);
