import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PRESET_NAMES } from '../../src/config/presets.ts';
import { packageRoot } from '../../src/system/package.ts';
import { Client } from '../support/client.ts';
import { cli, start } from '../support/program.ts';
import { PATIENT } from './support.ts';

const folder = join(packageRoot, 'examples');

test('each preset has an example', () => {
  for (const preset of PRESET_NAMES)
    expect(readFileSync(join(folder, `${preset}.toml`), 'utf8')).toContain(`preset = "${preset}"`);
});

test.each(readdirSync(folder).filter((name) => name.endsWith('.toml')))('%s passes check', async (name) => {
  expect(await cli(['check', join(folder, name)])).toMatchObject({ code: 0, stderr: '' });
});

test('the elevons move together for pitch and apart for roll, on mirrored servos', async () => {
  const program = await start({ config: readFileSync(join(folder, 'elevons.toml'), 'utf8') + PATIENT });
  const client = await Client.connect(program);
  client.arm();
  await program.untilWidths({ left: 1500, right: 1500, throttle: 1000 });
  client.set({ axes: { right_y: 1 } });
  await program.untilWidths({ left: 1750, right: 1250 });
  client.set({ axes: { right_x: 1 } });
  await program.untilWidths({ left: 1750, right: 1750 });
});
