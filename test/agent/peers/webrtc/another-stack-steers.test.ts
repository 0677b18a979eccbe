import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { start } from '../../../support/program.ts';

test('aiortc steers through the plain channel, gets its echoes, and leaves the outputs safe', async () => {
  const program = await start();
  const messages = ['39', '39', 'hello', '{"keycodes":[108]}'];
  const script = join(import.meta.dirname, 'plain_client.py');
  const { stdout } = await promisify(execFile)('/usr/bin/python3', [script, program.ready.url, ...messages]);
  expect(stdout.trim().split('\n')).toEqual(messages);
  await program.untilWidths({ roll: 0 });
  expect(program.all('output').map(({ channels }) => Object.values(channels))).toEqual([
    [1500, 1500, 1500],
    [1510, 1500, 1500],
    [1520, 1500, 1500],
    [1520, 1490, 1500],
    [0, 0, 0],
  ]);
});
