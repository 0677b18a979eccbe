import { expect, test } from 'vitest';
import { Client } from '../support/client.ts';
import { floorIt, SAFE, speedingCar } from '../support/driving.ts';
import { descriptorCount, limitDescriptors, limitLeaving } from '../support/processes.ts';

test.each([
  ['the pipe', () => 3, 'its pipe could not be made (EMFILE)'],
  // The dead agent gives two back, which the new pipe takes.
  ['the process', (pid) => limitLeaving(pid, 1), 'spawn'],
])('with no descriptors for %s the guard stays safe, backs off and recovers', async (_, limit, why) => {
  const { program } = await speedingCar();
  const { guard_pid: guard, agent_pid: agent } = program.ready;
  const descriptors = descriptorCount(guard);
  limitDescriptors(guard, limit(guard));
  process.kill(agent, 'SIGKILL');
  const tries = () => program.log.split('\n').filter((line) => line.includes('wait_ms'));
  await program.until(() => tries().length >= 3 || program.child.exitCode !== null, 'three tries');
  expect(
    tries()
      .slice(0, 3)
      .map((line) => JSON.parse(line).wait_ms),
  ).toEqual([0, 250, 500]);
  expect(tries()[2]).toContain(why);
  expect(tries()[2]).toContain('EMFILE');
  expect([program.state, program.widths]).toEqual(['disarmed', SAFE]);

  limitDescriptors(guard, 1024);
  await program.until(() => program.all('ready').length === 2, 'a new agent');
  await floorIt(program, await Client.connect(program));
  expect(descriptorCount(guard)).toBeLessThanOrEqual(descriptors);
});
