import { expect, test } from 'vitest';
import { start } from '../../support/program.ts';
import { NO_VIDEO } from '../../web/support.ts';

test('a stored preset for which this board has no driver is a fault, and the page stays up', async () => {
  const config = `kit = "adafruit-motor-hat"\n${NO_VIDEO}`;
  const bench = await start({ config });
  const reply = await bench.api('/api/settings', { method: 'PUT', body: '{"preset":"car"}' });
  expect(reply.status).toBe(200);
  await bench.stop();
  const program = await start({ command: 'run', config, dir: bench.dir });
  await expect.poll(async () => JSON.stringify(await program.status())).toContain('Settings can change it');
});
