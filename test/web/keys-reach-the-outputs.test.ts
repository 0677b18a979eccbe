import { expect, test } from 'vitest';
import { arm, openPage, untilPageState } from '../support/browser.ts';
import { start } from '../support/program.ts';
import { PATIENT } from './support.ts';

test('keys move nothing until armed, then step the channels, and Space stops', async () => {
  const program = await start({ config: PATIENT });
  const page = await openPage(program.ready.url);
  await page.keyboard.press('ArrowRight');
  await arm(page);
  await program.untilWidths({ roll: 1500 });
  expect(program.all('output').map(({ channels }) => channels)).toEqual([
    { roll: 1500, pitch: 1500, yaw: 1500 },
  ]);

  for (const key of ['ArrowRight', 'ArrowRight', 'ArrowDown', 'Period']) await page.keyboard.press(key);
  await program.untilWidths({ roll: 1520, pitch: 1490, yaw: 1510 });
  await expect.poll(() => page.textContent('[data-channel="roll"]')).toContain('1520');

  await page.keyboard.press('Space');
  await untilPageState(page, 'disarmed');
  await program.untilWidths({ roll: 0, pitch: 0, yaw: 0 });
});
