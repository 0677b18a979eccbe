/** The client and the bus against the kernel's recorded datagrams, in orders that a live test cannot force. */
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { SocketListener } from '../../../src/system/netlink/socket.ts';
import { Bus } from '../../../src/system/w1/bus.ts';
import { W1Client } from '../../../src/system/w1/client.ts';
import { convertAll, listMasters, listSlaves, readScratchpad } from '../../../src/system/w1/requests.ts';
import { Thermometers } from '../../../src/system/w1/thermometers.ts';
import { standInBus } from '../../agent/sensors/stand-in.ts';
import { sleep, until } from '../../support/wait.ts';
import { bytes, capture } from '../netlink/captures.ts';

const MOTOR = '28-0316a2794aff';
const BATTERY = '28-000005e2fdc3';

class Wire {
  readonly sent: Buffer[] = [];
  listener: SocketListener;
  readonly connect = (listener: SocketListener) => {
    this.listener = listener;
    return { send: (datagram: Buffer) => void this.sent.push(datagram), close: () => {} };
  };

  /** Plays a capture as if it answered the latest request. */
  async play(name: string, edit = (datagrams: Buffer[]) => datagrams) {
    const seq = this.sent.at(-1)?.readUInt32LE(8) ?? 0;
    for (const datagram of edit(capture(name).datagrams_hex.map(bytes))) {
      const end = datagram.readUInt32LE();
      for (let cn = 16; cn < end; cn += 20 + datagram.readUInt16LE(cn + 16)) {
        datagram.writeUInt32LE(seq, cn + 8);
        if (datagram.readUInt32LE(cn + 12) !== 0) datagram.writeUInt32LE(seq + 1, cn + 12);
      }
      this.listener.onDatagram(datagram);
    }
    await sleep(0);
  }

  /** Masters 1 and 2, of which the second has gone by the time it is asked. */
  async playListing(slaves: string) {
    for (const name of ['list_masters', slaves, 'unknown_master']) await this.play(name);
  }
}

let files: ReturnType<typeof standInBus>;
beforeEach(() => {
  files = standInBus();
  vi.stubEnv('FLYBRIDGE_SYSROOT', files.root);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

const ok = (hex: string) => ({ outcome: 'ok', data: bytes(hex) });

test.each([
  ['list_masters_none', listMasters(), ok('')],
  ['list_slaves_empty', listSlaves(1), ok('')],
  ['list_slaves_bundle', listSlaves(1), ok('28ff4a79a216033a28c3fde2050000e9')],
  ['convert_t_all', convertAll(1), ok('')],
  ['read_scratchpad', readScratchpad(MOTOR), ok('72014b467fff0e1057')],
  ['unknown_slave', readScratchpad(MOTOR), { outcome: 'refused', error: 'ENODEV' }],
  ['unknown_flag', listMasters(), { outcome: 'refused', error: 'EINVAL' }],
])('the replies in %s settle their request', async (name, request, expected) => {
  const wire = new Wire();
  const answer = new W1Client(wire.connect).ask(request);
  await wire.play(name);
  expect(await answer).toEqual(expected);
});

test("half an answer, an event and another request's reply are silence, until a late reply comes", async () => {
  const wire = new Wire();
  const client = new W1Client(wire.connect);
  const answer = client.ask(readScratchpad(MOTOR));
  await wire.play('slave_add');
  await wire.play('read_scratchpad', (datagrams) => datagrams.slice(0, 2));
  for (const hex of capture('read_scratchpad').datagrams_hex) wire.listener.onDatagram(bytes(hex));
  vi.advanceTimersByTime(2000);
  expect(await answer).toEqual({ outcome: 'silent' });
  expect(client.worthAsking).toBe(false);
  await wire.play('read_scratchpad');
  expect(client.worthAsking).toBe(true);
});

function joinedBus() {
  const [requests, events, notices] = [new Wire(), new Wire(), []];
  const listener = { onNotice: ({ text }) => notices.push(text), onChange: () => {} };
  const bus = new Bus({ requests: requests.connect, events: events.connect }, listener);
  bus.poll();
  return { bus, requests, events, notices };
}

test('a listing that an event has overtaken is thrown away and made again', async () => {
  const { bus, requests, events } = joinedBus();
  await events.play('slave_add');
  await requests.playListing('list_slaves_empty');
  expect(bus.way).toBeUndefined();
  await requests.playListing('list_slaves');
  expect(bus.listing).toEqual({
    masters: new Set([1]),
    slaves: new Map([
      [MOTOR, 1],
      [BATTERY, 1],
    ]),
  });
});

test('an overrun is counted, and what it hid is found by listing', async () => {
  const { bus, requests, events, notices } = joinedBus();
  await requests.playListing('list_slaves');
  events.listener.onOverrun(7);
  await requests.playListing('list_slaves_empty');
  expect(bus.lost).toBe(7);
  expect(notices.slice(-3)).toEqual([
    expect.stringContaining('Missed 7'),
    `${BATTERY} removed`,
    `${MOTOR} removed`,
  ]);
});

test('a connector that can be joined but never answers gives way to sysfs, and is not asked each second', async () => {
  files.set(MOTOR, 20);
  const { bus, requests, notices } = joinedBus();
  vi.advanceTimersByTime(50);
  await until(() => bus.way, 'the listing');
  files.set(BATTERY, 20);
  bus.poll();
  expect(notices[0]).toContain('through sysfs. The w1 connector does not answer');
  expect([...bus.listing.slaves.keys()].sort()).toEqual([BATTERY, MOTOR]);
  expect(requests.sent).toHaveLength(1);
});

test('phantom devices that come and go are never listed, and draw one hint', () => {
  const notices = [];
  const bus = new Bus({}, { onNotice: ({ text }) => notices.push(text), onChange: () => {} });
  for (const id of ['00-800000000000', '00-400000000000', '00-c00000000000']) {
    files.set(id, 0);
    bus.poll();
    expect(bus.listing.slaves.size).toBe(0);
    files.remove(id);
    bus.poll();
  }
  expect(notices.filter((text) => text.includes('00-'))).toEqual([
    expect.stringContaining('pull-up resistor'),
  ]);
});

async function converting() {
  files.set(MOTOR, 20);
  const wire = new Wire();
  const thermometers = new Thermometers(new W1Client(wire.connect), () => {});
  thermometers.measure(new Map([[MOTOR, 1]]));
  await until(() => wire.sent.length > 0, 'a conversion');
  return { wire, motor: thermometers.all.get(MOTOR) };
}

test('after a conversion that failed, the old scratchpad is not read as a new temperature', async () => {
  const { wire, motor } = await converting();
  await wire.play('unknown_master');
  expect(motor.problem).toBe('no answer');
  expect(wire.sent).toHaveLength(1);
});

test('with a check each second, a sensor that stops answering is stale within 5 s', async () => {
  expect((await converting()).motor.staleAfterMs).toBeLessThan(4000);
});

test('through sysfs, where reads take turns, ten healthy sensors are given the time for a round', () => {
  const thermometers = new Thermometers(undefined, () => {});
  thermometers.measure(new Map(Array.from({ length: 10 }, (_, i) => [`28-00000000000${i}`, 1])));
  for (const { staleAfterMs } of thermometers.all.values())
    expect(staleAfterMs).toBeGreaterThan(10 * 770 + 1000);
});

test('when the bus thread stops answering, readings go on through sysfs', async () => {
  const { motor } = await converting();
  vi.advanceTimersByTime(2000);
  expect(await until(() => motor.celsius, 'a reading')).toBe(20);
});
