import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Locator } from '../../../../src/agent/sensors/position/locator.ts';
import { parkedQuad, stopFor } from '../../../guard/outputs/flight/flying.ts';
import { cli } from '../../../support/program.ts';
import { until } from '../../../support/wait.ts';
import { BUOY, HARBOUR } from './gpsd.ts';

const AT_START = { airborne: false, stopHolds: false, reason: 'start' } as const;

function outAtTheBuoy() {
  const locator = new Locator('gpsd', 0);
  locator.hear({ fix: HARBOUR }, 0);
  locator.onArmed(AT_START, 0);
  locator.hear({ fix: BUOY }, 1000);
  return locator;
}

test.each([
  [{ reason: 'link_lost' }, HARBOUR],
  [{ reason: 'closed' }, HARBOUR],
  [{ reason: 'hidden' }, HARBOUR],
  [{ reason: 'sensor' }, HARBOUR],
  [{ reason: 'agent_exited' }, HARBOUR],
  [{ reason: 'stop', stopHolds: true, airborne: true }, HARBOUR],
  [{ reason: 'stop' }, BUOY],
  [{ reason: 'link_lost', stopHolds: true }, BUOY],
] as const)('arming after %j', (before, home) => {
  const locator = outAtTheBuoy();
  locator.onArmed({ ...AT_START, ...before }, 1000);
  expect(locator.view(1000).home).toMatchObject(home);
});

test('an old fix is no arming point: the next one is, even for the next agent', () => {
  const locator = outAtTheBuoy();
  locator.onArmed({ ...AT_START, reason: 'stop' }, 9000);
  const next = new Locator('gpsd', 9000, locator.memory);
  expect(next.view(9000)).toEqual({ source: 'gpsd', status: 'waiting', fix: { ...BUOY, age_s: 8 } });
  next.hear({ fix: HARBOUR }, 9500);
  next.hear({ fix: BUOY }, 9600);
  expect(next.view(9600).home).toEqual({ ...HARBOUR, late: true, distance_m: 111, bearing: 180 });
});

test('an aircraft that is first met in the air was not armed there', () => {
  const locator = new Locator('controller', 0);
  locator.hear({ fix: BUOY }, 0);
  locator.onArmed({ ...AT_START, airborne: true }, 0);
  locator.hear({ fix: BUOY }, 100);
  expect(locator.view(100).home.late).toBe(true);
});

test('a quad on MSP: a rescue is recorded, and a retake leaves the point alone', async () => {
  const { program, client, controller, firmware } = await parkedQuad('msp', undefined, ['--record']);
  const fly = (place) => {
    const payload = Buffer.from([2, 12, ...Buffer.alloc(16)]);
    payload.writeInt32LE(Math.round(place.lat * 1e7), 2);
    payload.writeInt32LE(Math.round(place.lon * 1e7), 6);
    controller.answers[106] = payload;
    return expect.poll(() => client.telemetry.position?.fix).toMatchObject(place);
  };
  controller.answers[106] = Buffer.alloc(18);
  await expect.poll(() => client.telemetry.flight?.armed).toBe(false);
  expect(await program.status()).not.toHaveProperty('position');

  await fly(HARBOUR);
  client.arm();
  await until(() => firmware.blockers.length === 0, 'the flight controller to be ready');
  client.press('KeyM');
  await until(() => client.telemetry.flight.armed, 'the flight controller to arm');
  stopFor(client, 'hidden');
  await program.untilState('disarmed');
  await fly(BUOY);
  client.set({ retake: 1 });
  await program.untilState('armed');
  const { position, flight } = await program.status();
  expect(position).toMatchObject({
    source: 'controller',
    satellites: 12,
    home: { ...HARBOUR, distance_m: 111 },
  });
  expect(flight).not.toHaveProperty('gps');

  await program.stop();
  const { stdout } = await cli(['replay', join(program.stateDir, 'drives.jsonl.gz')]);
  expect(stdout).toContain('Drive 1: last at -33.855784, 151.215297; at most 111 m');
});
