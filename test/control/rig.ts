import { parseConfig } from '../../src/config/parse.ts';
import { advance } from '../../src/control/advance.ts';
import { initialState } from '../../src/control/state.ts';

export function vehicleOf(toml = '') {
  return parseConfig(toml, 'test').vehicle;
}

/** The control core with a clock that the test sets. */
export function core(toml = '', inheritance = {}) {
  const vehicle = vehicleOf(toml);
  const rig = {
    nowMs: 1000,
    state: initialState(vehicle, 1000, inheritance),
    get phase() {
      return rig.state.phase;
    },
    get widths() {
      return Object.fromEntries(vehicle.channels.map(({ name }, i) => [name, rig.state.widthsUs[i]]));
    },
    send(event, afterMs = 0) {
      rig.nowMs += afterMs;
      rig.state = advance(vehicle, rig.state, event, rig.nowMs);
    },
    wait: (ms) => rig.send({ type: 'tick' }, ms),
    page(peer = 1, mayPilot = true) {
      rig.send({ type: 'join', peer, plain: false, mayPilot });
      const page = {
        hands: { seq: 0, arm: 0, stop: 0, presses: {}, repeats: {} } as Record<string, any>,
        get refused() {
          return rig.state.peers[peer].refused;
        },
        frame(change = {}, { afterMs = 0, ageMs = 0 } = {}) {
          page.hands = { ...page.hands, seq: page.hands.seq + 1, ...change };
          rig.send(
            { type: 'frame', peer, frame: { ...page.hands, tick: rig.nowMs + afterMs - ageMs } },
            afterMs,
          );
        },
        /** Fresh frames every 10 ms. */
        keepOn(ms) {
          for (let i = 0; i < ms / 10; i++) page.frame({}, { afterMs: 10 });
        },
        press: (key, times = 1, kind = 'presses') =>
          page.frame({ [kind]: { ...page.hands[kind], [key]: (page.hands[kind][key] ?? 0) + times } }),
        arm: () => page.frame({ arm: page.hands.arm + 1 }),
        stop: () => page.frame({ stop: page.hands.stop + 1 }),
        leave: () => rig.send({ type: 'leave', peer }),
      };
      page.frame();
      return page;
    },
    /** A page's frames, marked as a script's. `command` gives a new one, and other frames repeat the last. */
    script(peer = 5, mayPilot = true) {
      const page = rig.page(peer, mayPilot);
      const command = (change = {}, afterMs = 0) =>
        page.frame({ axes: {}, ...change, script: rig.nowMs + afterMs }, { afterMs });
      command();
      return Object.assign(page, { command });
    },
    /** A plain peer that sends axes. */
    plainScript(peer = 9) {
      const key = rig.plain(peer);
      const command = (change = { axes: {} }, afterMs = 0) =>
        rig.send({ type: 'keys', peer, keys: [], command: change }, afterMs);
      return { key, command, leave: () => rig.send({ type: 'leave', peer }) };
    },
    plain(peer = 9) {
      rig.send({ type: 'join', peer, plain: true, mayPilot: true });
      return (keys, afterMs = 0) => rig.send({ type: 'keys', peer, keys: [keys].flat() }, afterMs);
    },
  };
  return rig;
}

export function armed(toml = '') {
  const rig = core(toml);
  const page = rig.page();
  page.arm();
  return { rig, page };
}

export const CAR = 'preset = "car"\n';
