import { expect, test } from 'vitest';
import { changesIn } from '../../web/settings/parts.ts';

test.each(['motor', 'constructor', '__proto__'])('a sensor named %s is sent as it was typed', (name) => {
  const draft = new Map([
    [`sensors.${name}.id`, '28-1'],
    [`sensors.${name}.warn_c`, null],
  ]);
  expect(JSON.stringify(changesIn(draft))).toBe(`{"sensors":{"${name}":{"id":"28-1","warn_c":null}}}`);
});
