import { expect, test } from 'vitest';
import { churn } from '../support/churn.ts';
import { start } from '../support/program.ts';

test('after 1,000 connections and closes, memory and descriptors are flat', {
  timeout: 300_000,
}, async () => {
  const program = await start();
  const warm = await churn(program, 200);
  const after = await churn(program, 1000);
  expect(program.all('ready')).toHaveLength(1);
  // The test's own HTTP connections come and go.
  expect(after.descriptors - warm.descriptors).toBeLessThan(8);
  expect(after.anonymousMb - warm.anonymousMb).toBeLessThan(8);
});
