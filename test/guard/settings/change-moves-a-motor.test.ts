import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { Gate } from '../../../src/guard/gate.ts';
import { awaitedDriver } from '../../../src/guard/outputs/awaited.ts';
import { Changeover } from '../../../src/guard/settings/changeover.ts';
import { SettingsStore } from '../../../src/guard/settings/store.ts';
import { withStoredSettings } from '../../../src/storage/settings.ts';
import { CAR, vehicleOf } from '../../control/rig.ts';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';

const log = { info() {}, warn() {}, error() {} };
const MIN = { kind: 'change', changes: { channels: { steering: { min: 1200 } } } };

function gateOf(toml) {
  const gate = new Gate(
    vehicleOf(toml),
    { write() {}, close: async () => {} },
    { onState() {}, tellAgent() {} },
  );
  const send = (phase, widthsUs, more = {}) =>
    gate.accept(
      { type: 'frame', epoch: gate.epoch, t: 0, phase, reason: 'pilot', detail: null, widthsUs, ...more },
      0,
    );
  return { gate, send };
}

function guardOf(toml, dir = scratchDir()) {
  const { gate, send } = gateOf(toml);
  const store = new SettingsStore(parseConfig(toml, 'f.toml'), dir);
  const { config } = store;
  const copies = [];
  const platform = { choose() {}, onConfig: async ({ text }) => void copies.push(text) };
  const host = { running: () => ({ config, gate }), refit() {}, restart: async () => {} };
  const changeover = new Changeover(store, platform, host, log);
  onCleanup(() => changeover.end());
  const status = async (request) => (await changeover.answer(request)).status;
  return { gate, send, store, changeover, status, copies, dir };
}

test('a servo takes its new centre at once, and a motor only once it has been armed', () => {
  const { gate, send } = gateOf(CAR);
  send('disarmed', [1500, 1500]);
  gate.refit(vehicleOf(`${CAR}channels = { steering.center = 1450, throttle.center = 1540 }`));
  expect(gate.widthsUs).toEqual([1450, 1500]);
  send('disarmed', [1450, 1540]);
  expect(gate.widthsUs).toEqual([1450, 1500]);
  send('armed', [1450, 1540]);
  send('disarmed', [1450, 1540]);
  expect(gate.widthsUs).toEqual([1450, 1540]);
});

test('a change starts no pulses, and brings a held servo within its new end point', () => {
  const car = gateOf(CAR);
  car.gate.refit(vehicleOf(CAR));
  expect(car.gate.widthsUs).toEqual([0, 0]);
  const { gate, send } = gateOf('preset = "pan-tilt"');
  send('armed', [1900, 1900]);
  send('disarmed', [1900, 1900]);
  gate.refit(vehicleOf('preset = "pan-tilt"\nchannels.pan.max = 1800'));
  expect(gate.widthsUs).toEqual([1800, 1900]);
});

test('a new vehicle has no pulses until it is armed, and the gate keeps the ceiling', () => {
  const { gate, send } = gateOf(`${CAR}settings.max_power_percent = 50`);
  gate.keepSilent();
  send('disarmed', [1500, 1500]);
  expect(gate.widthsUs).toEqual([0, 0]);
  send('armed', [2000, 1751]);
  expect(gate.widthsUs).toEqual([2000, 1750]);
  send('disarmed', [1500, 1500]);
  expect(gate.widthsUs).toEqual([1500, 1500]);
});

test('a Stop gives a new vehicle no pulses either, until it has been armed', () => {
  const { gate, send } = gateOf('preset = "quad"');
  gate.keepSilent();
  send('disarmed', [0, 0, 0, 0, 0], { kill: true });
  expect(gate.widthsUs).toEqual([0, 0, 0, 0, 0]);
  send('armed', [1500, 1500, 1400, 1500, 2000]);
  send('disarmed', [0, 0, 0, 0, 0], { kill: true });
  expect(gate.widthsUs).toEqual([1500, 1500, 1000, 1500, 1000]);
});

test('under a ceiling the vehicle stays as it is, whoever chose it', async () => {
  const choose = (preset) => ({ kind: 'change', changes: { preset } });
  const free = guardOf('');
  expect(await free.status(choose('car'))).toBe(200);
  const { status, store } = guardOf('settings.max_power_percent = 50', free.dir);
  for (const request of [choose('tank'), choose(null), { kind: 'undo' }])
    expect(await status(request)).toBe(400);
  expect([await status(MIN), store.config.vehicle.preset]).toEqual([200, 'car']);
});

test('the guard refuses by itself what the agent should have', async () => {
  const { send, status } = guardOf(CAR);
  expect(await status({ kind: 'change', changes: { video: { player: ['sh'] } } })).toBe(400);
  for (const phase of ['armed', 'failsafe']) {
    send(phase, [1500, 1500]);
    expect(await status(MIN)).toBe(409);
  }
  const locked = guardOf(`${CAR}settings.locked = true`);
  expect([
    await locked.status(MIN),
    await locked.status({ kind: 'undo' }),
    await locked.status({ kind: 'form' }),
  ]).toEqual([403, 403, 200]);
});

test('an aircraft that was left flying takes no change until it is known to be down', async () => {
  const { gate, send, status } = guardOf('preset = "quad"');
  const change = { kind: 'change', changes: { channels: { roll: { expo: 0.5 } } } };
  send('armed', [1500, 1500, 1400, 1500, 2000]);
  gate.trip('link_lost');
  expect(await status(change)).toBe(409);
  gate.flight = { armed: false };
  expect(await status(change)).toBe(200);
  gate.flight = { armed: true };
  expect(await status(change)).toBe(409);
});

test('arming is barred while a change is saved, and "safe" gets the new config', async () => {
  const { changeover, status, copies } = guardOf(CAR);
  const saving = status(MIN);
  expect([changeover.underWay, await status(MIN)]).toEqual([true, 429]);
  expect([await saving, changeover.underWay]).toEqual([200, false]);
  expect(parseConfig(copies[0], 'copy').vehicle.channels[0].minUs).toBe(1200);
});

test('a change that cannot be saved is not made', async () => {
  const { status, store, dir } = guardOf(CAR);
  mkdirSync(join(dir, 'settings.json.new/in-the-way'), { recursive: true });
  expect([await status(MIN), store.config.vehicle.channels[0].minUs]).toEqual([500, 1000]);
});

test.each(['{"version":1,"sett', '{"version":2}'])(
  'a file of %s stops no start, and is kept',
  async (text) => {
    const dir = scratchDir();
    writeFileSync(join(dir, 'settings.json'), text);
    const { status, store } = guardOf(CAR, dir);
    expect(store.resolved.unused).toEqual([expect.stringContaining('damaged')]);
    expect(await status(MIN)).toBe(200);
    expect(readFileSync(join(dir, 'settings.json.bad'), 'utf8')).toBe(text);
  },
);

test('what the owner has overruled stays gone when they take their edit back', async () => {
  const { status, dir } = guardOf(CAR);
  await status(MIN);
  const minAfter = async (source) => {
    const store = new SettingsStore(parseConfig(`${CAR}channels.steering.min = 1300`, source), dir);
    store.start(log);
    await store.saved();
    return withStoredSettings(parseConfig(CAR, 'f.toml'), dir).config.vehicle.channels[0].minUs;
  };
  expect([await minAfter('trial.toml'), await minAfter('f.toml')]).toEqual([1200, 1000]);
});

test('a kit whose board is missing is a fault until the board answers', async () => {
  vi.useFakeTimers();
  onCleanup(() => vi.useRealTimers());
  const [faults, writes] = [[], []];
  const board = { write: (widthsUs) => writes.push(widthsUs), close: async () => {} };
  const open = vi.fn().mockRejectedValueOnce(new Error('still not')).mockResolvedValue(board);
  const driver = awaitedDriver(
    { open },
    { onFault: (fault) => faults.push(fault) },
    new Error('No chip.'),
    true,
  );
  driver.write([1500]);
  await vi.advanceTimersByTimeAsync(2000);
  expect([faults, writes]).toEqual([[expect.stringContaining('No chip.')], []]);
  await vi.advanceTimersByTimeAsync(6000);
  expect([faults.at(-1), writes, open.mock.calls.length]).toEqual([null, [[1500]], 2]);
  await driver.close();
});

test('the stored sample opens whole', () => {
  const dir = join(import.meta.dirname, '../../fixtures/stored-v2');
  const store = new SettingsStore(parseConfig('', 'f.toml'), dir);
  const { vehicle, video } = store.config;
  expect([vehicle.preset, video.fps, store.resolved.unused, store.stored.power_percent]).toEqual([
    'car',
    15,
    [],
    100,
  ]);
  expect(vehicle.channels[0]).toMatchObject({ reverse: true, minUs: 1200 });
  expect(store.proposeUndo().resolved.config.vehicle.channels[0].reverse).toBe(false);
});
