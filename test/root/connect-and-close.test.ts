import { expect, test } from 'vitest';
import { churn } from '../support/churn.ts';
import { heapProbe } from '../support/heap.ts';
import { descriptorCount } from '../support/processes.ts';
import { start } from '../support/program.ts';

test('after 1,000 connections and closes, memory and descriptors are flat', {
  timeout: 300_000,
}, async () => {
  const probe = heapProbe();
  const program = await start({ env: probe.env });
  const measure = async (pid: number) => ({
    ...(await probe.measure(pid)),
    descriptors: descriptorCount(pid),
  });
  const measureAfter = async (cycles: number) => {
    await churn(program, cycles);
    return { agent: await measure(program.ready.agent_pid), guard: await measure(program.ready.guard_pid) };
  };
  const warm = await measureAfter(500);
  const after = await measureAfter(1000);
  expect(program.all('ready')).toHaveLength(1);
  for (const name of ['agent', 'guard']) {
    const growth = (field: string) => after[name][field] - warm[name][field];
    // About 100 bytes a connection in JavaScript, and 2.5 kB in native code.
    expect.soft(growth('liveMb'), `the ${name}'s live MB`).toBeLessThan(0.1);
    expect.soft(growth('anonymousMb'), `the ${name}'s anonymous MB`).toBeLessThan(2.5);
    // The test's own HTTP connections come and go.
    expect.soft(growth('descriptors'), `the ${name}'s descriptors`).toBeLessThan(8);
  }
});
