import { expect, test } from 'vitest';
import { Gate } from '../../src/guard/gate.ts';
import { CAR, vehicleOf } from '../control/rig.ts';

function gateOn(toml = CAR) {
  const seen = { writes: [], states: [], told: [] };
  const gate = new Gate(
    vehicleOf(toml),
    { write: (widthsUs) => void seen.writes.push(widthsUs), close: async () => {} },
    { onState: (event) => seen.states.push(event), tellAgent: (message) => seen.told.push(message) },
  );
  const send = (widthsUs, more = {}) =>
    gate.accept({ epoch: gate.epoch, t: 0, phase: 'armed', reason: 'pilot', widthsUs, ...more }, 0);
  return { gate, send, ...seen };
}

test('it starts disarmed with no pulses, and writes only what changes', () => {
  const { gate, send, writes } = gateOn();
  expect([gate.state, gate.widthsUs]).toEqual([{ state: 'disarmed', reason: 'start' }, [0, 0]]);
  const changed = [send([1600, 1600]), send([1600, 1600]), send([1700, 1700], { epoch: 9 })];
  gate.retry();
  expect([changed, writes]).toEqual([[true, false, false], [[1600, 1600]]]);
  expect(send([1700, 1700], { t: -200 })).toBe(false);
});

test('each new state, reason or detail is told once', () => {
  const { send, states } = gateOn();
  const steps = [
    { phase: 'disarmed', reason: 'sensor', detail: 'hot' },
    { phase: 'disarmed', reason: 'sensor', detail: null },
    { phase: 'disarmed', reason: 'stop', detail: null },
    { phase: 'failsafe', reason: 'stop', detail: null },
  ];
  for (const step of steps) for (const _twice of [1, 2]) send([], step);
  expect(states).toEqual(
    steps.map(({ phase, reason, detail }) => ({ state: phase, reason, detail: detail ?? undefined })),
  );
});

test('one channel with pulses is enough for the safe widths to go out', () => {
  const { gate, send } = gateOn('[channels.roll]\nsafe = 1400');
  send([1400, 0, 0], { phase: 'disarmed' });
  expect(gate.widthsUs).toEqual([1400, 0, 0]);
  send([1900, 0, 0]);
  gate.trip('agent_frozen');
  expect(gate.widthsUs).toEqual([1400, 0, 0]);
});

test.each([0, Number.NaN])(
  'a width of %d leaves a held channel where it is, and stops a motor',
  (widthUs) => {
    const { gate, send } = gateOn(`${CAR}[channels.steering]\nsafe = "hold"`);
    send([1700, 1700]);
    send([widthUs, widthUs]);
    expect(gate.widthsUs).toEqual([1700, 1500]);
  },
);

test('a device fault trips at once, and only once however it changes or ends', () => {
  const { gate, send } = gateOn();
  send([1600, 1900]);
  gate.setDeviceFault('gone');
  expect([gate.widthsUs, gate.epoch, gate.state.detail]).toEqual([[1500, 1500], 1, 'gone']);
  gate.setDeviceFault('still gone');
  expect(gate.epoch).toBe(1);
  gate.trip('shutdown');
  expect(gate.state.detail).toBeUndefined();
  gate.setDeviceFault(null);
  expect(gate.epoch).toBe(2);
});
