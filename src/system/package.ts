import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The package's top folder. This code runs from dist/ when built and from src/system/ under test. */
export const packageRoot: string = join(
  import.meta.dirname,
  import.meta.dirname.endsWith('/src/system') ? '../..' : '..',
);

export function packageVersion(): string {
  return (JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string }).version;
}
