import { expect, test } from 'vitest';
import { arm, untilPageState } from '../support/browser.ts';
import { sleep } from '../support/wait.ts';
import { cockpit, setHidden, untilText } from './support.ts';

test('a blur releases held keys, a held arm key arms once, and a hidden tab disarms', async () => {
  const { program, page } = await cockpit('preset = "car"');
  await page.keyboard.down('KeyW');
  await page.keyboard.press('Enter');
  await untilText(page, '#refusal', 'centre the sticks');
  await page.keyboard.up('KeyW');

  await page.keyboard.down('Enter');
  await untilPageState(page, 'armed');
  await page.keyboard.press('Space');
  await program.untilState('disarmed');
  for (let i = 0; i < 30; i++) await page.keyboard.down('Enter');
  await page.keyboard.up('Enter');
  await sleep(100);
  expect(program.all('state').filter(({ state }) => state === 'armed')).toHaveLength(1);

  await arm(page);
  await page.keyboard.down('KeyW');
  await program.untilWidths({ throttle: 2000 });
  await page.evaluate(() => dispatchEvent(new Event('blur')));
  await program.untilWidths({ throttle: 1500 });
  expect(program.state).toBe('armed');

  await page.keyboard.down('KeyD');
  await program.untilWidths({ steering: 2000 });
  await setHidden(page, true);
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'hidden' });
  await program.untilWidths({ steering: 1500 });
  await setHidden(page, false);
  await untilText(page, '#reason', 'tab was hidden');
});

test("a watcher's hidden tab changes nothing, but its Stop button stops", async () => {
  const { program, page } = await cockpit('preset = "car"');
  await arm(page);
  const watcher = await page.context().newPage();
  await watcher.goto(program.ready.watch_url);
  await untilText(watcher, '#pilot', 'Another pilot');
  await untilText(page, '#watchers', '1 watching');
  expect(await watcher.isVisible('#arm')).toBe(false);

  await setHidden(watcher, true);
  await sleep(200);
  expect(program.state).toBe('armed');
  await watcher.click('#stop');
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'stop' });
});
