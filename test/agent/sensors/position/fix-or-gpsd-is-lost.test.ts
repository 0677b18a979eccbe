import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { watchGpsd } from '../../../../src/agent/sensors/position/gpsd.ts';
import { lookAtPosition } from '../../../../src/cli/doctor/position.ts';
import { parseConfig } from '../../../../src/config/parse.ts';
import { onCleanup } from '../../../support/cleanup.ts';
import { Client } from '../../../support/client.ts';
import { freePort } from '../../../support/mosquitto.ts';
import { cli, runDoctor, start } from '../../../support/program.ts';
import { until } from '../../../support/wait.ts';
import { BUOY, HARBOUR, receiver, startGpsd } from './gpsd.ts';

test('a boat on the real gpsd: a late fix, a lost one, a new agent and a restart, and all of it replayed', async () => {
  const gps = await receiver();
  const gpsd = await startGpsd(gps);
  const config = `preset = "boat"\n[link]\ntimeout_ms = 4000\ndisarm_ms = 5000\n${gpsd.config}`;
  const program = await start({ config, args: ['--record'] });
  const position = expect.poll(async () => (await program.status()).position, { interval: 20 });
  await position.toEqual({ source: 'gpsd', status: 'no_fix' });

  const client = await Client.connect(program);
  client.arm();
  await program.untilState('armed');
  gps.place = HARBOUR;
  await position.toMatchObject({ status: 'ok', home: { ...HARBOUR, late: true, distance_m: 0 } });
  gps.place = BUOY;
  const out = { fix: BUOY, home: { ...HARBOUR, distance_m: 111, bearing: 180 } };
  await position.toMatchObject({ ...out, satellites: 4 });
  await expect
    .poll(() => client.telemetry.position.fix)
    .toMatchObject({ ...BUOY, speed_m_s: 5.14, course: 143.1, altitude_m: 42, age_s: 0 });

  // gpsd calls this a fix.
  gps.place = { lat: 0, lon: 0 };
  await position.toMatchObject({ ...out, status: 'no_fix' });
  await gpsd.stop();
  await position.toMatchObject({
    ...out,
    status: 'missing',
    problem: expect.stringContaining(`:${gpsd.port}`),
  });
  gps.place = BUOY;
  gpsd.start();
  await position.toMatchObject({ ...out, status: 'ok' });
  expect(program.all('state').map(({ state }) => state)).toEqual(['disarmed', 'armed']);

  process.kill(program.ready.agent_pid, 'SIGKILL');
  await program.until(() => program.all('ready').length === 2, 'a new agent');
  const second = await Client.connect(program);
  await position.toMatchObject({ ...out, status: 'ok' });
  second.arm();
  await program.untilState('armed');
  await position.toMatchObject(out);
  second.stop();
  await program.untilState('disarmed');
  second.arm();
  await position.toMatchObject({ home: { ...BUOY, distance_m: 0 } });
  await program.stop();
  expect(program.log).not.toContain('151.2');

  const html = join(program.dir, 'drives.html');
  const { code, stdout } = await cli(['replay', join(program.stateDir, 'drives.jsonl.gz'), '--html', html]);
  const line = (drive: number, metres: number) =>
    `Drive ${drive}: last at -33.855784, 151.215297; at most ${metres} m from the arming point; top speed 19 km/h.`;
  expect([code, stdout.match(/^Drive .*/gm)]).toEqual([0, [line(1, 111), line(2, 111), line(3, 0)]]);
  expect(readFileSync(html, 'utf8').match(/aria-label="(Track|Speed, km\/h|Distance, m)"/g)).toHaveLength(9);
});

test('of two receivers one is followed, unless the config names the other', async () => {
  const [near, far] = [await receiver(HARBOUR), await receiver()];
  const { port } = await startGpsd(near, far);
  const [any, named] = [undefined, far.device].map((device) => {
    const lats = [];
    const onReport = ({ fix }) => lats.push(fix?.lat.toFixed(4));
    onCleanup(watchGpsd({ source: 'gpsd', port, device }, { onReport, onProblem() {} }).stop);
    return lats;
  });
  await until(() => any.includes('-33.8568'), 'the first fix');
  any.length = 0;
  far.place = BUOY;
  await until(() => named.filter(Boolean).length > 5, 'the second receiver');
  expect([new Set(any), new Set(named.filter(Boolean))]).toEqual([
    new Set(['-33.8568']),
    new Set(['-33.8558']),
  ]);
});

test('doctor says what is wrong with gpsd, and never where it is', async () => {
  const look = async (toml: string) => (await lookAtPosition(parseConfig(toml, 'test')))[0];
  const [good, empty] = [await startGpsd(await receiver(HARBOUR)), await startGpsd()];
  const { stdout } = await runDoctor(`${good.config}[video]\nsource = "off"`);
  expect(stdout).toMatch(/^ok +position +gpsd has a fix(, from 4 satellites)?\.$/m);
  const warning = (text: string) => ({
    level: 'warn',
    topic: 'position',
    text: expect.stringContaining(text),
  });
  expect(await look(empty.config)).toEqual(warning('gpsd has no receiver'));
  expect(await look(`${good.config}device = "/dev/ttyACM9"`)).toEqual(
    warning('has no /dev/ttyACM9, only tcp:'),
  );
  expect(await look(`position.port = ${await freePort()}`)).toEqual(
    warning('cannot be reached (ECONNREFUSED)'),
  );
  expect(await look('')).toBeUndefined();
});
