import fc from 'fast-check';
import { stringify } from 'smol-toml';
import { expect, test } from 'vitest';
import { advance } from '../../src/control/advance.ts';
import { motorDuty } from '../../src/control/duty.ts';
import { initialState } from '../../src/control/state.ts';
import { Gate } from '../../src/guard/gate.ts';
import { UsageError } from '../../src/system/errors.ts';
import { vehicleOf } from './rig.ts';

/** What the manual says of each preset: its channels, and where its motors stand still. */
const PRESETS = {
  classic: { roll: null, pitch: null },
  car: { steering: null, throttle: 1500 },
  boat: { rudder: null, throttle: 1500 },
  tank: { left: 1500, right: 1500 },
  'pan-tilt': { pan: null, tilt: null },
  quad: { roll: null, throttle: 1000, arm: null },
};
const AXES = ['left_y', 'right_x', 'aux1', 'aux2'];
const KEYS = ['KeyW', 'KeyS', 'ArrowRight', 'KeyM', 'KeyP', 'KeyO'];

const one = fc.constantFrom;
const seldom = (arbitrary, otherwise = undefined) =>
  fc.oneof({ arbitrary: fc.constant(otherwise), weight: 4 }, arbitrary);
const table = (keys) =>
  fc
    .record(Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, seldom(value)])))
    .map((record) => JSON.parse(JSON.stringify(record)));

const shaping = {
  center: one(1000, 1100, 1480, 1500),
  safe: one('off', 'hold', 1000, 1480, 1500),
  max: one(1550, 2100),
  min: one(900, 1000),
  reverse: fc.boolean(),
  rate: one(200, 3000),
  expo: one(0.5, 1),
  deadband: one(0, 0.02, 0.1),
  speed: one(0, 2000),
  mode: one('step', 'spring'),
  trim: seldom(one(20)),
  throttle: seldom(one(true)),
  esc: one({ start_us: 40 }, { start_us: 30, brake_ms: 100 }),
};
/** An H-bridge in place of the fan's pin. */
const fanOutput = one(
  { pin: 20 },
  { pin: 20 },
  { motor: { forward: 20, backward: 21, min_duty: 0.3, stop: 'brake' } },
);
const fanInput = (names) =>
  fc.oneof(
    fc.record({ axis: one(...AXES), keys: one({ increase: 'KeyP', decrease: 'KeyO' }) }),
    fc.record({ axis: one(...AXES), keys: one({ toggle: 'KeyP' }), mode: one('switch'), center: one(1000) }),
    fc.record({ mix: fc.dictionary(one(...names), one(-2, 0.5, 1), { minKeys: 1 }) }),
  );

const configs = one(...Object.keys(PRESETS)).chain((preset) => {
  const names = Object.keys(PRESETS[preset]);
  const sources = preset === 'tank' ? ['steering', 'throttle'] : names.filter((name) => name !== 'arm');
  const fan = fc
    .tuple(table(shaping), fanInput(sources), fanOutput)
    .map(([keys, input, output]) => ({ ...keys, ...input, ...output, throttle: true }));
  const adjusted = names.filter((name) => name !== 'arm').map((name) => [name, table(shaping)]);
  return fc.record({
    preset: fc.constant(preset),
    channels: fc.record({ ...Object.fromEntries(adjusted), fan }, { requiredKeys: [] }),
    link: fc.constant({ plain_timeout_ms: 700 }),
    output: one({}, {}, { driver: 'crsf', device: '/dev/serial0' }),
  });
});

const stickPlace = fc.oneof(one(-1, -0.89, 0, 0.066, 0.18, 1), fc.double({ min: -1, max: 1, noNaN: true }));
const hands = fc.record({
  held: seldom(fc.subarray(KEYS), []),
  axes: fc.dictionary(one(...AXES), stickPlace, { maxKeys: 2 }),
  levers: seldom(fc.subarray(AXES), []),
});
const acts = fc.oneof(
  { weight: 4, arbitrary: fc.record({ act: one('arm'), hands }) },
  { weight: 4, arbitrary: fc.record({ act: one('drive'), hands, key: one(...KEYS) }) },
  { weight: 2, arbitrary: fc.record({ act: one('stop'), why: one('stop', 'hidden') }) },
  { weight: 2, arbitrary: fc.record({ act: one('silence'), ms: one(320, 700, 1600) }) },
  fc.record({ act: one('trim'), channel: one('throttle', 'left', 'fan', 'pan', 'roll') }),
  fc.record({ act: one('plain'), keys: fc.subarray([...KEYS, 'Enter', 'Space']) }),
  fc.record({ act: one('derate'), share: one(0, 0.5, 1) }),
  fc.record({ act: one('trip') }),
);

/** For each motor, the widths that its owner could mean by "stopped", judged from the typed config alone. */
function motorsOf({ preset, channels }, vehicle) {
  return vehicle.channels.flatMap(({ name }, i) => {
    const typed = channels[name] ?? {};
    const stillUs = typed.center ?? PRESETS[preset][name] ?? 1500;
    const turnsForEver = preset === 'pan-tilt' && typed.mode === 'spring' && typed.safe !== 'hold';
    const isMotor = typed.throttle || PRESETS[preset][name];
    if (!isMotor && !turnsForEver) return [];
    // With only `safe` typed, that is where the owner says it stands still. Below 1000 µs nothing runs.
    const safeSaysSo = typed.center === undefined && typeof typed.safe === 'number' && isMotor;
    const armed = isMotor ? [safeSaysSo ? typed.safe : stillUs] : undefined;
    const killed = vehicle.flightController ? [stillUs + (typed.trim ?? 0)] : [];
    return [{ name, i, armed, safe: [0, stillUs, typed.safe, ...killed] }];
  });
}

/** The core and the gate, joined as the agent and the guard join them. */
function program(vehicle, check) {
  const gate = new Gate(vehicle, { write() {} }, { onState() {}, tellAgent() {} });
  let nowMs = 0;
  let state = initialState(vehicle, nowMs);
  let sent = { seq: 0, arm: 0, stop: 0, presses: {} };
  let handsOff = false;

  function send(event, afterMs = 0) {
    nowMs += afterMs;
    const before = state;
    state = advance(vehicle, before, event, nowMs);
    gate.tick(nowMs);
    gate.accept({ ...state, epoch: gate.epoch, t: nowMs, kill: state.kills !== before.kills }, nowMs);
    // A retake is the pilot's own word that the craft shall fly on.
    if (before.phase === 'disarmed' && state.phase === 'armed') handsOff = !before.airborne;
    check(gate.killing ? 'stopped' : state.phase, handsOff, gate.widthsUs);
  }

  function frames(change, count = 1) {
    sent = { ...sent, ...change };
    for (let i = 0; i < count; i++)
      send({ type: 'frame', peer: 1, frame: { ...sent, seq: ++sent.seq, tick: nowMs } }, 80);
  }

  send({ type: 'join', peer: 1, plain: false, mayPilot: true });
  return ({ act, ...more }) => {
    if (act === 'arm' || act === 'drive' || act === 'plain') handsOff = false;
    if (act === 'arm') {
      frames({ stop: sent.stop + 1, why: 'hidden' }, 2);
      frames({ ...more.hands, arm: sent.arm + 1 }, 12);
    } else if (act === 'drive') {
      frames(
        { ...more.hands, presses: { ...sent.presses, [more.key]: (sent.presses[more.key] ?? 0) + 1 } },
        5,
      );
    } else if (act === 'stop') {
      frames({ stop: sent.stop + 1, why: more.why });
    } else if (act === 'silence') {
      send({ type: 'tick' }, more.ms);
      frames({}, 4);
    } else if (act === 'plain') {
      send({ type: 'join', peer: 2, plain: true, mayPilot: true });
      if (state.pilot === 2 && state.phase === 'armed') handsOff = false;
      send({ type: 'keys', peer: 2, keys: more.keys }, 10);
      send({ type: 'leave', peer: 2 }, 10);
    } else if (act === 'trim') {
      send({ type: 'trim', peer: 1, channel: more.channel, us: 100 });
    } else if (act === 'derate') {
      send({ type: 'derate', travel: { throttle: more.share, fan: more.share } });
    } else {
      gate.trip('agent_frozen');
      send({ type: 'disarm', reason: 'agent_frozen' });
    }
  };
}

function accepted(config) {
  try {
    return vehicleOf(stringify(config));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return fc.pre(false);
  }
}

test('whatever config check accepts, no motor runs unless it is driven or its owner wrote that out', () => {
  const seen = {
    disarmed: 0,
    failsafe: 0,
    stopped: 0,
    'armed with hands off': 0,
    running: 0,
    'H-bridge': 0,
    ESC: 0,
  };
  const property = fc.property(configs, fc.array(acts, { maxLength: 25, size: 'max' }), (config, story) => {
    const vehicle = accepted(config);
    const motors = motorsOf(config, vehicle);
    const act = program(vehicle, (phase, handsOff, widthsUs) => {
      for (const { name, i, armed, safe } of motors) {
        if (phase === 'armed' && !(handsOff && armed)) {
          seen.running += Number(!safe.includes(widthsUs[i]));
          continue;
        }
        const when = phase === 'armed' ? 'armed with hands off' : phase;
        seen[when]++;
        const channel = vehicle.channels[i];
        seen.ESC += Number('esc' in channel);
        seen['H-bridge'] += Number('motor' in channel);
        // No safe width that an owner can write gives an H-bridge power.
        if (motorDuty(channel, widthsUs[i]) !== 0) throw new Error(`${name} has power when ${when}`);
        if (!(phase === 'armed' ? armed : safe).includes(widthsUs[i]))
          throw new Error(`${name} is at ${widthsUs[i]} when ${when}`);
      }
    });
    story.forEach(act);
  });
  fc.assert(property, { seed: 1000, numRuns: 2500 });
  // The stories must reach every case and really run motors, or the property says nothing.
  expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(2000);
});
