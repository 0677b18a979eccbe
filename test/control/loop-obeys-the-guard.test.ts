import { expect, onTestFinished, test, vi } from 'vitest';
import { ControlLoop } from '../../src/agent/loop.ts';
import { Gate } from '../../src/guard/gate.ts';
import { nowMs } from '../../src/system/clock.ts';
import { vehicleOf } from './rig.ts';

/** The real loop and the real gate, with a plain peer that holds roll off centre. */
function joined(driverFault = null) {
  vi.useFakeTimers({ toFake: ['setInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const vehicle = vehicleOf();
  const handlers = {};
  const tellAgent = (message) => handlers[message.type](message);
  const gate = new Gate(vehicle, { write() {} }, { onState() {}, tellAgent });
  const link = {
    on: (type, handler) => Object.assign(handlers, { [type]: handler }),
    send: (frame) => gate.accept(frame, frame.t ?? nowMs()),
  };
  const loop = new ControlLoop(
    { config: { vehicle }, inheritance: {}, kept: {}, epoch: 0, driverFault },
    link,
  );
  const peer = loop.join({ plain: true, mayPilot: true, mayStop: true });
  const press = (key) => loop.dispatch({ type: 'keys', peer, keys: [key] });
  press('ArrowRight');
  return { gate, loop, press };
}

test('a trip disarms the core, so that its next frame moves nothing', () => {
  const { gate, loop, press } = joined();
  expect(gate.widthsUs[0]).toBe(1510);
  gate.trip('agent_frozen');
  press('ArrowRight');
  expect([loop.state.phase, loop.state.reason, gate.widthsUs[0]]).toEqual(['disarmed', 'agent_frozen', 0]);
  press('Enter');
  expect(gate.widthsUs[0]).toBe(1500);
});

test('a device fault goes safe, and bars arming until it has cleared', () => {
  const { gate, loop, press } = joined();
  gate.setDeviceFault('unplugged');
  press('Enter');
  expect([loop.state.phase, loop.state.detail, gate.widthsUs[0]]).toEqual(['disarmed', 'unplugged', 0]);
  gate.setDeviceFault(null);
  expect(loop.state.phase).toBe('disarmed');
  loop.join({ plain: true, mayPilot: true, mayStop: true });
  expect(gate.widthsUs[0]).toBe(1500);
});

test('a fault from before the agent started bars arming', () => {
  expect(joined('unplugged').loop.state.phase).toBe('disarmed');
});
