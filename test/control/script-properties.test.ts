/** People and scripts at random, judged by a record of who did what that owes nothing to the core's own. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { core, vehicleOf } from './rig.ts';

const one = fc.constantFrom;
const PUMP = '[channels.pump]\npin = 5\nmode = "switch"\nthrottle = true\ncenter = 1000\naxis = "aux2"\n';
const VEHICLES = {
  car: `preset = "car"\n${PUMP}`,
  boat: 'preset = "boat"\n',
  tank: 'preset = "tank"\n',
  quad: 'preset = "quad"\n',
};

const hands = fc.oneof(
  fc.constant({ axes: {}, levers: [] }),
  fc.record({
    axes: fc.dictionary(one('left_y', 'right_x', 'aux1', 'aux2'), one(-1, 0, 0.4, 1)),
    levers: fc.subarray(['left_y']),
  }),
);
const weighted = (weight, act, more = {}) => ({ weight, arbitrary: fc.record({ act: one(act), ...more }) });
const who = one('library', 'plain');
const acts = fc.oneof(
  weighted(10, 'command', { who, hands, arm: one(0, 1, 1) }),
  weighted(5, 'arm', { who }),
  weighted(3, 'takeOff', { who }),
  weighted(1, 'stop', { who }),
  weighted(1, 'reconnect', { who }),
  weighted(5, 'wait', { ms: one(40, 200, 480, 700) }),
  weighted(2, 'person', { count: one('arm', 'retake', 'retake'), hands }),
  weighted(1, 'personStops'),
  weighted(3, 'allow'),
);

function play(toml, story, seen) {
  const vehicle = vehicleOf(toml);
  const rig = core(toml);
  const person = rig.page(1);
  let nextId = 10;
  const ids = { library: nextId++, plain: nextId++ };
  let library = rig.script(ids.library);
  let plain = rig.plainScript(ids.plain);
  const commandedAtMs = { library: rig.nowMs, plain: rig.nowMs };
  /** A person has stopped it or taken it, and has not allowed scripts since. */
  let personsWord = false;
  plain.command();
  plain.key('Space');

  const driver = () => {
    if (rig.phase === 'disarmed') return undefined;
    return rig.state.pilot === 1 ? 'person' : rig.state.pilot === ids.plain ? 'plain' : 'library';
  };
  const running = () =>
    vehicle.channels.some(
      ({ throttle, centerUs }, i) => throttle && ![0, centerUs].includes(rig.state.widthsUs[i]),
    );

  function check() {
    const now = driver();
    if (now === undefined || now === 'person') return;
    if (personsWord) throw new Error('a script drives against a person’s word');
    if (rig.nowMs - commandedAtMs[now] < 480) {
      seen.running += Number(running());
      return;
    }
    seen.lapsed++;
    if (running()) throw new Error('a motor runs on an old command');
  }

  const does = {
    command({ who, hands, arm }) {
      commandedAtMs[who] = rig.nowMs;
      ({ library, plain })[who].command({ ...hands, switches: { arm } });
    },
    takeOff({ who }) {
      does.command({ who, hands: { axes: {} }, arm: 0 });
      does.arm({ who });
      for (const [left_y, arm] of [
        [-1, 0],
        [-1, 1],
        [0.4, 1],
      ])
        does.command({ who, hands: { axes: { left_y }, levers: ['left_y'] }, arm });
    },
    arm({ who }) {
      seen.refused += Number(personsWord);
      if (who === 'library') library.arm();
      else plain.key('Enter');
    },
    stop: ({ who }) => (who === 'library' ? library.stop() : plain.key('Space')),
    reconnect({ who }) {
      ({ library, plain })[who].leave();
      ids[who] = nextId++;
      commandedAtMs[who] = rig.nowMs;
      if (who === 'library') {
        library = rig.script(ids.library);
        library.arm();
      } else {
        plain = rig.plainScript(ids.plain);
        plain.key('Enter');
        check();
        plain.command();
      }
    },
    wait({ ms }) {
      for (let i = 0; i < ms / 40; i++) {
        person.frame({}, { afterMs: 40 });
        library.frame();
        plain.key([]);
        check();
      }
    },
    person({ count, hands }) {
      const [was, before] = [driver(), rig.widths];
      const flies = vehicle.aircraft && rig.phase === 'armed' && before.arm === 2000;
      person.frame({ ...hands, [count]: (person.hands[count] ?? 0) + 1 });
      if (driver() === 'person') personsWord = true;
      if (was === undefined || was === 'person') return;
      if (flies) {
        seen.inFlight += Number(driver() === 'person');
        expect([rig.phase, rig.widths.arm]).toEqual(['armed', 2000]);
        expect(Math.abs(rig.widths.throttle - before.throttle)).toBeLessThanOrEqual(150);
      } else if (!vehicle.aircraft) {
        seen.takenOver++;
        personsWord = true;
        if (running()) throw new Error('a motor runs after a takeover');
      }
    },
    personStops() {
      person.stop();
      personsWord = true;
      expect(rig.phase).toBe('disarmed');
    },
    allow() {
      if (rig.phase === 'disarmed') personsWord = false;
      person.frame({ allow: (person.hands.allow ?? 0) + 1 });
    },
  };

  for (const step of story) {
    const was = driver();
    does[step.act](step);
    check();
    if (was === 'person' && !['person', undefined].includes(driver()))
      throw new Error('a script has taken over from a person');
    if (was === 'person' && step.who && step.act !== 'stop' && driver() !== 'person')
      throw new Error('a script has ended a person’s drive');
  }
}

test('no script drives against a person’s word, or runs a motor on an old command', () => {
  const seen = { running: 0, lapsed: 0, refused: 0, takenOver: 0, inFlight: 0 };
  const property = fc.property(
    one('quad', 'quad', ...Object.keys(VEHICLES)),
    one('', 'timeout_ms = 2000\ndisarm_ms = 4000'),
    fc.array(acts, { maxLength: 60, size: 'max' }),
    (name, link, story) => play(`${VEHICLES[name]}[link]\nplain_timeout_ms = 3000\n${link}`, story, seen),
  );
  fc.assert(property, { seed: 470, numRuns: 1000 });
  // The stories must reach every case, or the property says nothing.
  expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(40);
});
