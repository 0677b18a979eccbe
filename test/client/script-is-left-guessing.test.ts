import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { expect, test } from 'vitest';
import { fetchTrusting } from '../../src/client/node/trust.ts';
import { ScriptInput } from '../../src/client/script/input.ts';
import { selfSign } from '../../src/storage/certificate.ts';
import { vehicleOf } from '../control/rig.ts';
import { onCleanup } from '../support/cleanup.ts';
import { Client } from '../support/client.ts';
import { startMosquitto, startRemote } from '../support/mosquitto.ts';
import { start } from '../support/program.ts';
import { connect, PATIENT_CAR } from './support.ts';

const failure = (code, words) => ({ name: 'VehicleError', code, message: expect.stringMatching(words) });

test('bad values throw and move nothing, good ones move, and axes let go while frames go on', async () => {
  const program = await start({ config: PATIENT_CAR });
  const vehicle = await connect(program.ready.url);
  await vehicle.arm();
  for (const bad of [1.01, -2, Number.NaN, Number.POSITIVE_INFINITY, '1', null, undefined])
    expect(() => vehicle.setAxes({ left_y: 1, right_x: bad })).toThrow(
      'right_x must be a number from -1 to 1',
    );
  expect(() => vehicle.setAxes({ left_y: 1, steering: 1 })).toThrow('"steering" is not an axis');
  expect(() => vehicle.setAxes({ left_y: 1 }, { levers: ['up'] })).toThrow('"up" is not an axis');
  for (const bad of [null, [1], 1]) expect(() => vehicle.setAxes(bad)).toThrow('takes an object');
  expect(() => vehicle.setSwitch('throttle', 1)).toThrow('This vehicle has lamp');
  for (const bad of [2, -1, 0.5, '1']) expect(() => vehicle.setSwitch('lamp', bad)).toThrow('from 0 to 1');
  expect(() => vehicle.on('stat', () => {})).toThrow('no event');

  vehicle.setSwitch('lamp', true);
  await expect.poll(() => vehicle.channels.lamp).toBe(2000);
  vehicle.setAxes({ right_x: -1 });
  await program.untilWidths({ steering: 1000 });
  await program.untilWidths({ steering: 1500, lamp: 2000 });
  expect(program.all('output').filter(({ channels }) => channels.throttle !== 1500)).toEqual([]);
  expect([vehicle.driving, vehicle.telemetry.peers]).toEqual([true, { pilots: 1, watchers: 0 }]);

  await vehicle.stop();
  await vehicle.arm();
  await program.untilWidths({ lamp: 1000 });
  vehicle.close();
  await program.untilState('disarmed');
  expect(() => vehicle.setAxes({})).toThrow('closed');
  await expect(vehicle.arm()).rejects.toMatchObject(failure('closed', /connect/));
});

test('each refusal says why, and a script that was taken over cannot stop the person', async () => {
  const program = await start({ config: PATIENT_CAR });
  const [vehicle, watcher, person] = await Promise.all([
    connect(program.ready.url),
    connect(program.ready.watch_url),
    Client.connect(program),
    expect(connect(`${program.origin}/#token=wrong`)).rejects.toMatchObject(
      failure('bad_link', /Wrong token/),
    ),
    expect(connect(undefined)).rejects.toMatchObject(failure('bad_link', /not a link/)),
  ]);
  await expect(watcher.arm()).rejects.toMatchObject(failure('watch_only', /pilot link/));
  const pushing = setInterval(() => vehicle.setAxes({ left_y: 1 }), 20);
  vehicle.setAxes({ left_y: 1 });
  await expect(vehicle.arm().finally(() => clearInterval(pushing))).rejects.toMatchObject(
    failure('not_at_rest', /throttle: axis left_y/),
  );
  vehicle.setAxes({});
  await vehicle.arm();

  person.arm();
  await expect.poll(() => vehicle.state).toMatchObject({ state: 'armed', driving: false, barred: true });
  await expect(vehicle.arm()).rejects.toMatchObject(failure('busy', /someone else/));
  await vehicle.stop();
  expect(vehicle.state.state).toBe('armed');
  person.stop();
  await program.untilState('disarmed');
  await expect(vehicle.arm()).rejects.toMatchObject(failure('barred', /Allow scripts/));
  person.set({ allow: 1 });
  await expect.poll(() => vehicle.state.barred).toBe(false);
  await vehicle.arm();

  const states = [];
  vehicle.on('state', ({ state, driving }) => states.push([state, driving]));
  process.kill(program.ready.agent_pid, 'SIGKILL');
  await expect.poll(() => states.at(-1)).toEqual(['disarmed', false]);
  await vehicle.arm();
});

test('a board’s own certificate is taken, unless another was asked for', async () => {
  const program = await start({ config: `${PATIENT_CAR}[server]\ntls = "on"\n` });
  const { url } = program.ready;
  const { fingerprint256 } = new X509Certificate(readFileSync(join(program.stateDir, 'tls.pem')));
  const [vehicle] = await Promise.all([
    connect(url),
    connect(url, { fingerprint: `sha256 Fingerprint=${fingerprint256}` }),
    expect(connect(url, { fingerprint: '0'.repeat(64) })).rejects.toThrow(
      `its fingerprint is ${fingerprint256}`,
    ),
    expect(connect(url, { fingerprnt: fingerprint256 })).rejects.toThrow('no option'),
    expect(connect(url, { fingerprint: 'ab:cd' })).rejects.toThrow('64 hex digits'),
    expect(connect(url.replace('https', 'http'), { fingerprint: fingerprint256 })).rejects.toThrow(
      'https://',
    ),
  ]);
  await vehicle.arm();
});

test('no request reaches a server whose certificate is not a board’s, has changed, or was not wanted', async () => {
  const pair = (pem) => ({ cert: pem, key: pem });
  let requests = 0;
  const server = createServer(pair(await selfSign('one')), (_request, response) =>
    response.end(`${++requests}`),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close());
  const url = new URL(`https://127.0.0.1:${(server.address() as { port: number }).port}/`);
  const trusting = fetchTrusting({ selfSigned: true });
  expect(await (await trusting(url, {})).text()).toBe('1');
  await expect(fetchTrusting({ selfSigned: false })(url, {})).rejects.toThrow('SELF_SIGNED');
  server.setSecureContext(pair(await selfSign('two')));
  await expect(trusting(url, {})).rejects.toThrow('not the one that it had at first');
  const other = await generate([{ name: 'commonName', value: 'router' }], {
    keyType: 'ec',
    algorithm: 'sha256',
  });
  server.setSecureContext({ cert: other.cert, key: other.private });
  await expect(fetchTrusting({ selfSigned: true })(url, {})).rejects.toThrow(
    'give connect() its fingerprint',
  );
  expect(requests).toBe(1);
});

test('a remote link drives', async () => {
  const program = await startRemote(await startMosquitto(), PATIENT_CAR);
  const vehicle = await connect(program.ready.remote_url);
  await vehicle.arm();
  vehicle.setAxes({ right_x: 1 });
  await program.untilWidths({ steering: 2000 });
});

test('a lamp’s switch renews nothing, a pump’s renews no axes, and neither brings a lapsed pump back', () => {
  let nowMs = 0;
  const input = new ScriptInput(() => nowMs);
  const pump = '[channels.pump]\npin = 6\nmode = "switch"\nthrottle = true\ncenter = 1000\naxis = "aux1"';
  input.controls = vehicleOf(PATIENT_CAR + pump).controls;
  input.hearTick(9000);
  const flip = (name, atMs) => {
    nowMs = atMs;
    input.command({ type: 'commands', switches: { [name]: { position: 1, atMs } } });
    const { script, axes, switches } = input.forFrame(1);
    return [script, axes, switches];
  };
  input.command({ type: 'commands', sticks: { axes: { left_y: 1 }, levers: [], atMs: 0 }, switches: {} });
  expect(flip('lamp', 469)).toEqual([9000, { left_y: 1 }, { lamp: 1 }]);
  expect(flip('pump', 470)).toEqual([9470, {}, { lamp: 1, pump: 1 }]);
  nowMs = 940;
  input.command({ type: 'commands', sticks: { axes: {}, levers: [], atMs: 940 }, switches: {} });
  expect(input.forFrame(2).switches).toEqual({ lamp: 1 });
});
