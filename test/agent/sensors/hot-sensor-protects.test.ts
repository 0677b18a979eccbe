/** The real program, with plain files for a bus. test/kernel has the same on a real one. */
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Client } from '../../support/client.ts';
import { cli, configFile, start } from '../../support/program.ts';
import { standInBus } from './stand-in.ts';

const MOTOR = '28-0316a2794aff';
const BATTERY = '28-000005e2fdc3';
const CONFIG = `
preset = "car"
[sensors.motor]
id = "${MOTOR}"
limit_c = 80
action = "derate"
[sensors.battery]
id = "${BATTERY}"
limit_c = 60
action = "disarm"
`;

test('a hot motor halves the throttle, and a hot battery disarms and bars arming until it is cool', async () => {
  const bus = standInBus();
  bus.set(MOTOR, 20);
  bus.set(BATTERY, 20);
  const program = await start({ config: CONFIG, env: bus.env });
  const pilot = await Client.connect(program);
  pilot.arm();
  await program.untilState('armed');
  pilot.set({ held: ['ArrowUp', 'ArrowRight'] });
  await program.untilWidths({ throttle: 2000, steering: 2000 });

  bus.set(MOTOR, 80);
  await program.untilWidths({ throttle: 1750, steering: 2000 });
  await program.untilLog('throttle is held to 50 % of its travel');

  bus.set(BATTERY, 61);
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'sensor' });
  await program.untilWidths({ throttle: 1500 });
  pilot.set({ held: [] });
  pilot.arm();
  await program.until(() => pilot.tick.refused === 'fault', 'the refusal');
  // Telemetry follows a moment later, and until then still says that it is cool.
  await program.until(() => pilot.telemetry.sensors?.sensors[1]?.status === 'limit', 'the hot reading');

  bus.set(BATTERY, 55);
  await program.until(() => pilot.telemetry.sensors.sensors[1].status === 'ok', 'the page to hear of it');
  expect(program.state).toBe('disarmed');
  pilot.arm();
  await program.untilState('armed');
});

test('no bus is quiet; on those that come later, nine hung sensors go stale and hold up nothing', async () => {
  const bus = standInBus();
  const program = await start({ env: bus.env });
  expect((await program.status()).sensors).toMatchObject({ source: 'off', sensors: [], events: [] });
  expect(program.log).not.toContain('1-Wire');
  const threads = () => readdirSync(`/proc/${program.ready.agent_pid}/task`).length;
  const before = threads();

  for (let i = 1; i <= 9; i++) bus.hang(`28-00000000000${i}`, i);
  bus.set(MOTOR, 21.5);
  const { sensors } = await program.until(async () => {
    const status = await program.status();
    return status.sensors.sensors.filter((each) => each.status === 'stale').length === 9 && status;
  }, 'nine stale sensors');
  expect(sensors.source).toBe('sysfs');
  expect(sensors.sensors.at(-1)).toEqual({ id: MOTOR, name: MOTOR, celsius: 21.5, status: 'ok' });
  // One for each hung read, and none piling up behind it. Node may have started its own four meanwhile.
  expect(threads() - before).toBeLessThanOrEqual(9 + 1 + 4);
  expect(program.all('ready')).toHaveLength(1);
  expect(await program.stop()).toBe(0);
});

test('flybridge w1 lists what is there and what is missing', async () => {
  const bus = standInBus();
  expect(await cli(['w1', '--config', configFile('')], bus)).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('dtoverlay=w1-gpio'),
  });

  bus.set(MOTOR, 81.25);
  bus.set('01-000000000001', 0);
  bus.set('00-800000000000', 0);
  const { code, stdout, stderr } = await cli(['w1', '--config', configFile(CONFIG)], bus);
  expect(stdout.split('\n').slice(2)).toEqual([
    'master          id               name     reading  status',
    'w1_bus_master1  28-0316a2794aff  motor    81.3 °C  limit',
    '-               28-000005e2fdc3  battery  -        missing',
    'w1_bus_master1  01-000000000001  -        -        not a thermometer that we read',
    '',
  ]);
  expect(stderr).toContain('pull-up resistor');
  expect(code).toBe(0);
});
