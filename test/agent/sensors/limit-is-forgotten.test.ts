import { expect, test } from 'vitest';
import { Client } from '../../support/client.ts';
import { start } from '../../support/program.ts';
import { standInBus } from './stand-in.ts';

const ID = '28-0316a2794aff';
const motor = async (program) => (await program.status()).sensors.sensors[0];

async function tooHot(action: string) {
  const bus = standInBus();
  bus.set(ID, 95);
  const config = `preset = "car"\n[sensors.motor]\nid = "${ID}"\nlimit_c = 90\naction = "${action}"`;
  const program = await start({ config, env: bus.env });
  await program.until(async () => (await motor(program))?.status === 'limit', 'the limit');
  return { bus, program };
}

async function killAgent(program) {
  const count = program.all('ready').length;
  process.kill(program.ready.agent_pid, 'SIGKILL');
  await program.until(() => program.all('ready').length > count, 'a new agent');
}

async function tryArming(program) {
  const pilot = await Client.connect(program);
  pilot.arm();
  await program.until(() => pilot.tick.refused || pilot.tick.state === 'armed', 'an answer');
  return pilot;
}

test.each([
  ['within the hysteresis', (bus) => bus.set(ID, 87)],
  ['gone', (bus) => bus.remove(ID)],
])('a limit outlasts two agents while its sensor is %s, and lifts when it is cool', async (_, change) => {
  const { bus, program } = await tooHot('disarm');
  change(bus);
  await killAgent(program);
  await killAgent(program);
  const pilot = await tryArming(program);
  expect(pilot.tick).toMatchObject({ state: 'disarmed', refused: 'fault' });

  bus.set(ID, 40);
  await program.until(async () => (await motor(program)).status === 'ok', 'the limit to lift');
  pilot.arm();
  await program.untilState('armed');
});

test('derating outlasts the agent', async () => {
  const { bus, program } = await tooHot('derate');
  bus.remove(ID);
  await killAgent(program);
  (await tryArming(program)).set({ held: ['KeyW'] });
  await program.until(() => program.widths.throttle >= 1750, 'the throttle to open');
  expect([program.widths.throttle, (await program.status()).sensors.travel]).toEqual([
    1750,
    { throttle: 0.5 },
  ]);
});

test('a clone’s power-on bytes leave the limit in force', async () => {
  const { bus, program } = await tooHot('disarm');
  bus.setBytes(ID, '900155057f7e816696');
  await program.until(async () => (await motor(program)).status !== 'limit', 'the readings');
  expect(await motor(program)).toMatchObject({ status: 'stale', problem: 'power-on value', held: true });
  expect((await tryArming(program)).tick.refused).toBe('fault');
});
