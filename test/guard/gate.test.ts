import { expect, test } from 'vitest';
import { Gate } from '../../src/guard/gate.ts';
import { directWriter } from '../../src/guard/outputs/direct.ts';
import { backOffMs } from '../../src/guard/supervisor.ts';
import { CAR, vehicleOf } from '../control/rig.ts';

function gateOnCar() {
  const vehicle = vehicleOf(CAR);
  const device = { pins: [0, 0], broken: -1 };
  const setWidth = (pin, widthUs) => {
    const i = vehicle.channels.findIndex((channel) => channel.pin === pin);
    if (i === device.broken) throw new Error('EIO');
    device.pins[i] = widthUs;
  };
  const { write } = directWriter({ config: { vehicle } }, { setWidth });
  const told = [];
  const gate = new Gate(
    vehicle,
    { write, close: async () => {} },
    { onState() {}, tellAgent: (message) => told.push(message) },
  );
  const send = (widthsUs, more = {}) =>
    gate.accept(
      { type: 'frame', epoch: gate.epoch, t: 1000, phase: 'armed', reason: 'pilot', widthsUs, ...more },
      1000,
    );
  return { gate, device, told, send };
}

test.each([
  [
    [2001, 999],
    [2000, 1000],
  ],
  [
    [1600.4, 1e99],
    [1600, 2000],
  ],
  [
    [null, '1900'],
    [1500, 1500],
  ],
  [[-5], [1500, 1500]],
])('an agent that sends %j gets %j', (sent, pins) => {
  const { device, send } = gateOnCar();
  send(sent);
  expect(device.pins).toEqual(pins);
});

test('unless the agent says it is armed, its widths count for nothing', () => {
  const { device, send } = gateOnCar();
  send([0, 0], { phase: 'disarmed' });
  expect(device.pins).toEqual([0, 0]);
  send([2000, 2000], { phase: 'failsafe' });
  expect(device.pins).toEqual([1500, 1500]);
});

test('a trip before the first pilot starts no pulses', () => {
  const { gate, device } = gateOnCar();
  gate.trip('agent_exited');
  expect(device.pins).toEqual([0, 0]);
});

test('a frame that waited 200 ms trips the gate, and so do none from before the trip get through', () => {
  const { device, told, send } = gateOnCar();
  send([1600, 1600], { t: 801 });
  expect(device.pins).toEqual([1600, 1600]);
  send([1700, 1700], { t: 800 });
  send([1800, 1800], { epoch: 0 });
  expect(device.pins).toEqual([1500, 1500]);
  expect(told).toEqual([{ type: 'trip', epoch: 1, reason: 'agent_frozen' }]);
});

test('when one write fails the others go safe, and so does that one once it can', () => {
  const { gate, device, send } = gateOnCar();
  send([1600, 1900]);
  device.broken = 0;
  send([1700, 1900]);
  send([1700, 2000]);
  expect(device.pins).toEqual([1600, 1500]);
  expect(gate.state).toEqual({ state: 'disarmed', reason: 'driver', detail: 'steering: EIO' });
  device.broken = -1;
  gate.retry();
  expect([device.pins, gate.fault]).toEqual([[1500, 1500], null]);
});

test('a safe write that fails at shutdown gets another try, and is an error if that fails too', async () => {
  const { gate, device, send } = gateOnCar();
  send([1600, 1900]);
  device.broken = 1;
  gate.trip('shutdown');
  await expect(gate.close()).rejects.toThrow('throttle: EIO');
  device.broken = -1;
  await gate.close();
  expect(device.pins).toEqual([1500, 1500]);
});

test('repeated crashes back off, up to 10 s', () => {
  expect([1, 2, 3, 4, 20].map(backOffMs)).toEqual([0, 250, 500, 1000, 10_000]);
});
