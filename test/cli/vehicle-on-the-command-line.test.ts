import { expect, test } from 'vitest';
import { Client } from '../support/client.ts';
import { cli, start } from '../support/program.ts';

test('bench and check take a preset or a kit', async () => {
  const program = await start({ args: ['--kit', 'l298n'] });
  await Client.connect(program);
  expect((await program.untilWidths({ left: 1500 })).motors).toEqual({ left: 0, right: 0 });
  const results = await Promise.all(
    [
      ['--preset', 'boat'],
      ['--preset', 'boat', '--kit', 'l298n'],
      ['--kit', 'nope'],
    ].map((flags) => cli(['check', ...flags])),
  );
  expect(results.map(({ code }) => code)).toEqual([0, 2, 2]);
  expect(results[0].stdout).toContain('rudder');
});
