import { expect, test } from 'vitest';
import { arm, openPage } from '../support/browser.ts';
import { SAFE } from '../support/driving.ts';
import { killBrowser } from '../support/processes.ts';
import { start } from '../support/program.ts';

test.each([
  ['a closed tab', (page) => page.close({ runBeforeUnload: true }), /closed|hidden/],
  ['a killed browser', (page) => killBrowser(page), /link_lost/],
])('%s at full throttle stops the car', async (_name, fault, reason) => {
  const program = await start({ config: 'preset = "car"' });
  const page = await openPage(program.ready.url);
  await arm(page);
  await page.keyboard.down('KeyW');
  await program.untilWidths({ throttle: 2000 });
  await fault(page);
  expect((await program.untilState('disarmed')).reason).toMatch(reason);
  await program.untilWidths(SAFE);
});
