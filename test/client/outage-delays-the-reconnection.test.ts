import { afterEach, expect, test, vi } from 'vitest';
import { Link } from '../../src/client/link.ts';
import { BrokerDown } from '../../src/client/offline.ts';
import { PilotInput } from '../../src/client/pilot-input.ts';

afterEach(() => vi.useRealTimers());

test('the tries beside a silent session do not lengthen the first waits after it is given up', async () => {
  vi.useFakeTimers();
  const channel = { readyState: 'open', bufferedAmount: 0, send: () => {}, onmessage: null };
  const nothing = async () => {};
  const connection = {
    createDataChannel: () => channel,
    setLocalDescription: nothing,
    setRemoteDescription: nothing,
    close: nothing,
  };
  const triedAtMs = [];
  const signalling = {
    async setup() {
      if (triedAtMs.push(performance.now()) > 1) throw new BrokerDown('down');
      return { ice_servers: [], vehicle: { link: { timeoutMs: 300, disarmMs: 1500 } } };
    },
    offer: async () => ({ id: 'id', answer: '' }),
    end: nothing,
  };
  const listener = {
    prepare: () => ({ connection, onLive: nothing }),
    onOffline: nothing,
    onSilence: nothing,
  };
  const link = new Link(signalling, new PilotInput(), listener);
  link.open();
  await vi.advanceTimersByTimeAsync(10);
  channel.onmessage({ data: '[1]' });
  await vi.advanceTimersByTimeAsync(30_000);
  link.close();
  const waitsMs = triedAtMs.slice(1).map((atMs, i) => atMs - triedAtMs[i]);
  expect(
    waitsMs
      .slice(1)
      .filter((ms) => ms > 300)
      .slice(0, 5),
  ).toEqual([500, 1000, 2000, 4000, 4000]);
});
