import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configDocs } from '../../scripts/config-docs.ts';

test.each(Object.entries(configDocs()))('%s is what "npm run docs" writes', (path, text) => {
  expect(readFileSync(path, 'utf8')).toBe(text);
});
