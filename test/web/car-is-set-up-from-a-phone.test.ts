import { expect, test } from 'vitest';
import { arm, untilPageState } from '../support/browser.ts';
import { start } from '../support/program.ts';
import { cockpit, NO_VIDEO, PATIENT, PHONE, untilText } from './support.ts';

const inSheet = (page, name) => page.locator('#settings').getByRole('button', { name, exact: true });

async function hold(page, name, during) {
  await inSheet(page, name).click({ trial: true });
  await inSheet(page, name).hover();
  await page.mouse.down();
  await during();
  await page.mouse.up();
}

test('a reversed, over-travelling car is set up by the guide, and is so after a restart', async () => {
  const { program, page, errors } = await cockpit('', {
    context: { ...PHONE, viewport: { width: 667, height: 375 } },
  });
  const tap = (name) => inSheet(page, name).tap();
  await page.tap('#tool-settings');
  await page.getByLabel('Preset or kit').selectOption('preset car');
  await tap('Next');
  await untilText(page, '.set-count', 'steering');
  await untilPageState(page, 'disarmed');
  await tap('Arm');

  await untilText(page, '#settings h3', 'Did the wheels turn left?');
  await hold(page, 'Hold to turn left', () => program.untilWidths({ steering: 1263, throttle: 1500 }));
  await program.untilWidths({ steering: 1500 });
  await tap('No, the other way');
  for (const [travel, widthUs] of [
    ['0.62', 1200],
    ['0.54', 1758],
  ]) {
    await page.getByLabel('Travel').fill(travel);
    await untilText(page, '#settings output', `${widthUs} µs`);
    await program.untilWidths({ steering: widthUs });
    await tap('Set the end here');
  }
  await tap('Calibrate');
  await hold(page, 'Hold: highest', () => program.untilWidths({ throttle: 2000, steering: 1500 }));
  await program.untilWidths({ throttle: 1500 });
  await tap('Done');
  await tap('Yes');
  await tap('Stop and save');
  await untilText(page, '#settings h3', 'Saved');
  expect(program.state).toBe('disarmed');
  await page.tap('#sheet-settings .close');
  await page.tap('#tool-power');
  await untilText(page, '#tool-power', '25%');

  await program.stop();
  const again = await start({ config: `\n${PATIENT}${NO_VIDEO}`, dir: program.dir });
  await page.goto('about:blank');
  await page.goto(again.ready.url);
  await untilPageState(page, 'disarmed');
  await arm(page);
  await page.keyboard.down('ArrowLeft');
  await page.keyboard.down('ArrowUp');
  await again.untilWidths({ steering: 1758, throttle: 1625 });
  await page.tap('#tool-power');
  await again.untilWidths({ throttle: 1750 });
  await page.keyboard.up('ArrowLeft');
  await page.keyboard.down('ArrowRight');
  await again.untilWidths({ steering: 1200 });
  expect(errors).toEqual([]);
});

test('typing in the form arms nothing, a slip is explained, and a saved key works at once until undone', async () => {
  const { program, page, errors } = await cockpit('preset = "car"');
  const field = (key) => page.locator(`[data-path="channels.steering.${key}"]`);
  await page.click('#tool-settings');
  await inSheet(page, 'steering').click();
  await field('min').locator('input').fill('1600');
  await page.keyboard.press('Enter');
  await untilText(page, '.set-status', 'out of order');
  await field('min').locator('input').fill('1300');
  await field('keys.decrease').locator('select').selectOption('KeyJ');
  await inSheet(page, 'Save').click();
  await inSheet(page, 'TOML').click();
  await untilText(page, '#settings pre', 'min = 1300');
  expect(program.all('state').map(({ state }) => state)).not.toContain('armed');

  await page.locator('#key-map kbd', { hasText: 'J' }).waitFor({ state: 'attached' });
  await page.click('#arm');
  await page.locator('#sheet-settings').waitFor({ state: 'hidden' });
  await page.keyboard.down('KeyJ');
  await program.untilWidths({ steering: 1300 });
  await page.keyboard.press('Space');
  await page.click('#tool-settings');
  await inSheet(page, 'Undo').click();
  await untilText(page, '#settings p', 'Nothing has been set');
  expect([errors, program.all('ready').length]).toEqual([[], 1]);
});
