import { expect, test } from 'vitest';
import { arm, untilPageState } from '../support/browser.ts';
import { cockpit, FAKE_PAD, movePad, pressButton, untilText } from './support.ts';

const AZERTY = `navigator.keyboard.getLayoutMap = async () => new Map([['KeyA', 'q'], ['KeyW', 'z']]);`;

test('a tank on triggers: half a pull is half power, its steering trims, and the words and letters fit', async () => {
  const config =
    'preset = "tank"\n[inputs.throttle]\ndeadband = 0\nkeys = { decrease = "Pad6", increase = "Pad7" }';
  const { program, page } = await cockpit(config, { before: FAKE_PAD + AZERTY });
  expect(await page.textContent('#key-map')).toContain('steering←Q→D');
  await page.keyboard.down('KeyD');
  await page.keyboard.press('Enter');
  await untilText(page, '#refusal', 'let go of the keys.');
  await page.keyboard.up('KeyD');

  await movePad(page, `plug('Pad', 'standard', [0, 0, 0, 0])`);
  await arm(page);
  await movePad(page, 'pad.buttons[7] = { pressed: true, value: 0.5 }');
  await program.untilWidths({ left: 1750, right: 1750 });
  await movePad(page, 'pad.buttons[7].value = 1');
  await page.click('#tool-trim');
  await page.click('[aria-label="Trim steering up"]');
  await program.untilWidths({ left: 2000, right: 1995 });
  await movePad(page, 'pad.buttons[7] = { pressed: false, value: 0 }');
  await program.untilWidths({ left: 1500, right: 1500 });
});

test('Set up learns the wheel that moves, not the device listed first, with its brake and a stop button', async () => {
  const config = 'preset = "car"\n[channels.throttle]\ndeadband = 0';
  const { program, page, errors } = await cockpit(config, { before: FAKE_PAD });
  const plug = (axes: string) =>
    movePad(page, `plug('Keyboard', '', [0, 0]); plugAnother('Wheel', '', ${axes})`);
  await plug('[0, 1, 1]');
  await page.click('#tool-radio');
  await untilText(page, '#radio-step', 'Keyboard, Wheel');
  await page.click('#radio-next');
  for (const [words, index, full, rest] of [
    ['steering', 0, 1, 0],
    ['throttle', 1, -1, 1],
    ['brake', 2, -1, 1],
  ] as const) {
    await untilText(page, '#radio-text', words);
    for (const value of [full, rest]) await movePad(page, `others[0].axes[${index}] = ${value}`);
  }
  await untilText(page, '#radio-text', 'Stop');
  await pressButton(page, 'others[0]', 4);
  await page.waitForSelector('#sheet-radio', { state: 'hidden' });

  // After a reload, Chromium reads 0 for a pedal until it has been moved.
  await page.reload();
  await untilPageState(page, 'disarmed');
  await plug('[0, 1, 0]');
  await arm(page);
  for (const [axes, throttle] of [
    ['[0, 0, 0]', 1750],
    ['[0, 1, -1]', 1000],
    ['[0, -1, 0]', 1250],
    ['[0, 1, 1]', 1500],
  ] as const) {
    await movePad(page, `others[0].axes = ${axes}`);
    await program.untilWidths({ throttle });
  }
  await pressButton(page, 'others[0]', 4);
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'stop' });
  expect(errors).toEqual([]);
});
