import { expect, test } from 'vitest';
import { arm, untilPageState } from '../support/browser.ts';
import {
  cockpit,
  FAKE_PAD,
  FAKE_RADIO,
  movePad,
  pressButton,
  setHidden,
  takeOff,
  untilText,
} from './support.ts';
import { cutLink, settle, TAP } from './tap.ts';

const QUAD = 'preset = "quad"';

async function letGo(page) {
  await setHidden(page, true);
  await untilPageState(page, 'disarmed');
  await setHidden(page, false);
}

test('Enter and a tap on Start are refused, and each way to retake keeps the throttle and arm high', async () => {
  const { program, page, errors } = await cockpit(QUAD, { before: FAKE_PAD + TAP });
  await movePad(page, `plug('Pad', 'standard', [0, 0, 0, 0])`);
  expect(await page.isVisible('#retake')).toBe(false);
  await takeOff(program, page);
  const stopBox = await page.locator('#stop').boundingBox();
  await letGo(page);
  await untilText(page, '#reason', 'may still be flying');
  expect(await page.textContent('#state')).toBe('no control');
  expect(await page.locator('#stop').boundingBox()).toEqual(stopBox);

  await page.keyboard.press('Enter');
  await untilText(page, '#refusal', 'Retake');
  await page.focus('#retake');
  await page.keyboard.press('Enter');
  // A press and a release in one task, so that a busy machine cannot make a hold of it.
  await page.evaluate(`for (const pressed of [true, false]) {
    pad.buttons[9].pressed = pressed;
    dispatchEvent(new Event('gamepadconnected'));
  }`);
  await settle(page);
  expect(program.state).toBe('disarmed');

  for (const retake of [
    () => page.click('#retake'),
    () => page.keyboard.press('Shift+Enter'),
    () => movePad(page, 'pad.buttons[9].pressed = true'),
  ]) {
    await retake();
    await untilPageState(page, 'armed');
    await program.untilWidths({ arm: 2000, throttle: 1050 });
    expect(await page.isVisible('#retake')).toBe(false);
    await letGo(page);
  }

  await pressButton(page, 'pad', 1);
  await page.waitForSelector('#retake', { state: 'hidden' });
  await arm(page);
  await program.untilWidths({ arm: 1000, throttle: 1000 });
  expect(errors).toEqual([]);
});

test("Enter does not retake for a radio whose arm switch is on, and Retake takes its lever's throttle", async () => {
  const { program, page } = await cockpit(QUAD, { before: FAKE_RADIO + TAP });
  await arm(page);
  await movePad(page, 'pad.axes[2] = 1');
  await program.untilWidths({ arm: 2000 });
  await letGo(page);
  await movePad(page, 'pad.axes[0] = 1');
  await page.keyboard.press('Enter');
  await settle(page);
  expect(program.state).toBe('disarmed');

  await movePad(page, 'pad.axes[2] = -1');
  await page.click('#retake');
  await untilText(page, '#refusal', 'turn the switch on aux1');
  await movePad(page, 'pad.axes[2] = 1');
  await page.click('#retake');
  await program.untilWidths({ arm: 2000, throttle: 2000 });
});

test.each([
  ['the agent hears nothing', { out: true }],
  ['the page hears nothing', { in: true }],
])("an aircraft's failsafe is not called safe when %s", async (_name, cut) => {
  const { program, page } = await cockpit(QUAD, { before: TAP });
  await takeOff(program, page);
  await cutLink(page, cut);
  const words = await page.waitForFunction(
    () => document.body.dataset.state === 'failsafe' && document.querySelector('#reason').textContent,
  );
  expect(await words.jsonValue()).toContain("flight controller's own failsafe");
  expect(await words.jsonValue()).not.toMatch(/\bsafe\b/);
});
