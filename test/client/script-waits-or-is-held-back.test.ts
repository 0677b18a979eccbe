import { afterEach, expect, test, vi } from 'vitest';
import { ScriptPilot } from '../../src/client/script/pilot.ts';
import { CONNECTED } from '../../src/client/script/port.ts';
import { Vehicle } from '../../src/client/script/vehicle.ts';

afterEach(() => vi.useRealTimers());

async function vehicleOnAPort() {
  const sent = [];
  let hear: (report) => void;
  const connecting = Vehicle.over((given) => {
    hear = given;
    return { nowMs: () => 1000, send: (order) => sent.push(order), keepAlive: () => {}, close: () => {} };
  });
  hear({ type: 'done', id: CONNECTED });
  return { vehicle: await connecting, sent, hear };
}

test('calls in a row leave before the script can block, and only a flood of them is merged', async () => {
  const { vehicle, sent } = await vehicleOnAPort();
  vehicle.setAxes({ left_y: 1 });
  vehicle.setAxes({});
  expect(sent.map(({ sticks }) => sticks.axes)).toEqual([{ left_y: 1 }, {}]);
  for (let i = 0; i < 1000; i++) vehicle.setAxes({});
  expect(sent).toHaveLength(20);
  vehicle.close();
});

test.each([
  [{ state: 'disarmed' }, true],
  [{ state: 'armed' }, false],
  [{ state: 'disarmed', airborne: true }, false],
])('a stop that leaves %j gives %s', async (value, counted) => {
  const { vehicle, sent, hear } = await vehicleOnAPort();
  const stopping = vehicle.stop();
  hear({ type: 'state', value });
  hear({ type: 'done', id: sent[0].id });
  expect(await stopping).toBe(counted);
});

test('on a link so slow that no frame is ever fresh, connecting ends with the reason', async () => {
  vi.useFakeTimers();
  const channel = { readyState: 'open', bufferedAmount: 0, send: () => {}, onmessage: null };
  const nothing = async () => {};
  const setup = { ice_servers: [], vehicle: { controls: [], link: { timeoutMs: 300, disarmMs: 1500 } } };
  const reports = [];
  const pilot = new ScriptPilot(
    { setup: async () => setup, offer: async () => ({ id: 'id', answer: '' }), end: nothing, close: nothing },
    {
      nowMs: () => performance.now(),
      newConnection: () => ({
        createDataChannel: () => channel,
        setLocalDescription: nothing,
        setRemoteDescription: nothing,
        close: nothing,
      }),
      report: (report) => reports.push(report),
    },
  );
  for (let tick = 0; tick < 6000; tick += 100) {
    await vi.advanceTimersByTimeAsync(100);
    channel.onmessage({ data: `[${tick}]` });
  }
  pilot.close();
  expect(reports.at(-1).problem).toEqual({
    code: 'offline',
    message: expect.stringContaining('link.timeout_ms'),
  });
});
