import { expect, test } from 'vitest';
import { arm } from '../support/browser.ts';
import { cockpit, FAKE_PAD, FAKE_RADIO, movePad, setFocused, untilText } from './support.ts';
import { settle, TAP } from './tap.ts';

const CAR = 'preset = "car"';

/** Holds the left on-screen stick, this many pixels up. */
async function holdStick(page, upPx: number) {
  await page.click('#tool-sticks');
  const { x, y, width, height } = await page.locator('#stick-left .knob').boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + height / 2 - upPx);
}

test.each([
  ['Set up is open', (page) => page.click('#tool-radio')],
  ['the window has no focus', (page) => setFocused(page, false)],
])("a radio's throttle is up while %s: Arm is refused", async (_name, mask) => {
  const { program, page } = await cockpit(CAR, { before: FAKE_RADIO });
  await mask(page);
  await movePad(page, 'pad.axes[0] = 1');
  await page.click('#arm');
  await untilText(page, '#refusal', 'out of view');
  expect(program.all('state').map(({ state }) => state)).toEqual(['disarmed']);
});

test('a thumb on the touch stick does not hide a lever from arming, nor move its motor', async () => {
  const { program, page } = await cockpit(CAR, { before: FAKE_RADIO + TAP });
  await movePad(page, 'pad.axes[0] = 1');
  await holdStick(page, 1);
  await page.keyboard.press('Enter');
  await untilText(page, '#refusal', 'axis left_y');

  await movePad(page, 'pad.axes[0] = -1');
  await arm(page);
  await page.mouse.move(100, 0);
  await settle(page);
  expect(program.widths.throttle).toBe(1500);
});

test('of a thumb and a sprung stick, the larger deflection wins', async () => {
  const { program, page } = await cockpit(CAR, { before: FAKE_PAD });
  await movePad(page, `plug('pad', 'standard', [0, 1, 0, 0])`);
  await holdStick(page, 1);
  await page.keyboard.press('Enter');
  await untilText(page, '#refusal', 'axis left_y');

  await movePad(page, 'pad.axes[1] = 0');
  await arm(page);
  await movePad(page, 'pad.axes[1] = 0.5');
  await page.mouse.move(100, 0);
  await program.untilWidths({ throttle: 2000 });
});

test.each([
  [
    'the focus comes back',
    async (page) => {
      await movePad(page, `plug('pad', 'standard', [0, 0, 0, 0])`);
      await setFocused(page, false);
      await movePad(page, 'pad.axes = [0, -1, 1, 0]');
      await setFocused(page, true);
    },
  ],
  ['its pad is plugged in', (page) => movePad(page, `plug('pad', 'standard', [0, -1, 1, 0])`)],
])('a stick that is deflected when %s waits until it has been centred', async (_name, reveal) => {
  const { program, page } = await cockpit('preset = "tank"', { before: FAKE_PAD + TAP });
  await arm(page);
  await reveal(page);
  await settle(page);
  expect(program.widths).toEqual({ left: 1500, right: 1500 });
  await movePad(page, 'pad.axes[1] = 0');
  await movePad(page, 'pad.axes[1] = -1');
  await program.untilWidths({ left: 2000, right: 2000 });
});

test("a radio's switch is a lever, wherever it rested when it was learned", async () => {
  const centred = FAKE_RADIO.replace('index: 2, rest: -1', 'index: 2, rest: 0');
  const { page } = await cockpit('preset = "quad"', { before: centred + TAP });
  await expect.poll(() => page.evaluate('lastFrame.levers')).toEqual(['left_y', 'aux1']);
});

test("a window that loses the focus keeps an aircraft's lever throttle and arm switch", async () => {
  const { program, page } = await cockpit('preset = "quad"', { before: FAKE_RADIO + TAP });
  await arm(page);
  await movePad(page, 'pad.axes[2] = 1');
  await program.untilWidths({ arm: 2000 });
  await movePad(page, 'pad.axes[0] = 0; pad.axes[1] = 1');
  await program.untilWidths({ roll: 2000 });
  const { throttle } = program.widths;
  expect(throttle).toBeGreaterThan(1400);

  await setFocused(page, false);
  await program.untilWidths({ roll: 1500 });
  await movePad(page, 'pad.axes[0] = 1');
  await setFocused(page, true);
  await settle(page);
  expect(program.widths).toMatchObject({ throttle, arm: 2000, roll: 1500 });
  await movePad(page, 'pad.axes[0] = -1');
  await program.untilWidths({ throttle: 1000, arm: 2000 });
});
