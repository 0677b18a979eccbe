import { expect, test } from 'vitest';
import { arm, untilPageState } from '../support/browser.ts';
import { start } from '../support/program.ts';
import { sleep } from '../support/wait.ts';
import { cockpit, untilText } from './support.ts';

async function tabTo(page, selector: string) {
  for (let i = 0; i < 30; i++) {
    await page.keyboard.press('Tab');
    if (await page.locator(`${selector}:focus`).count()) return;
  }
  throw new Error(`Tab never reached ${selector}`);
}

test('Enter presses the focused button and does not arm, and Space on Arm does not arm', async () => {
  const broken = 'navigator.getGamepads = () => { throw new DOMException("", "SecurityError"); };';
  const { program, page, errors } = await cockpit('preset = "car"', { before: broken });
  await tabTo(page, '#tool-keys');
  await page.keyboard.press('Enter');
  await untilText(page, '#key-map tr', 'throttle↓S↑Wleft stick');
  await tabTo(page, '#arm');
  await page.keyboard.press('Space');
  await sleep(100);
  expect(program.all('state').map(({ state }) => state)).not.toContain('armed');

  await tabTo(page, '#arm');
  await arm(page);
  await page.keyboard.press('Escape');
  await untilPageState(page, 'disarmed');
  expect(await page.isVisible('#key-map')).toBe(false);

  // After a click, Enter still arms.
  await page.click('#tool-trim');
  await arm(page);
  expect(errors).toEqual([]);
});

test('a trim set on the page moves the channel and is there after a restart', async () => {
  const { program, page } = await cockpit('preset = "car"');
  await tabTo(page, '#tool-trim');
  await page.keyboard.press('Enter');
  await tabTo(page, '[aria-label="Trim steering up"]');
  for (let i = 0; i < 3; i++) await page.keyboard.press('Enter');
  await page.click('#arm');
  await program.untilWidths({ steering: 1515, throttle: 1500 });
  expect(await page.locator('[aria-label^="Trim throttle"]').count()).toBe(0);

  await program.stop();
  const again = await start({ dir: program.dir, config: 'preset = "car"\n[video]\nsource = "off"' });
  await page.goto(again.ready.url);
  await page.click('#tool-trim');
  await untilText(page, '.trim-us', '+15');
});

test('a key is on the data channel before its event is over', async () => {
  const spy = `
    const { send } = RTCDataChannel.prototype;
    RTCDataChannel.prototype.send = function (text) {
      if (window.event?.type === 'keydown') window.sentInKeydown = JSON.parse(text);
      send.call(this, text);
    };`;
  const { page } = await cockpit('', { before: spy });
  await page.keyboard.down('ArrowLeft');
  expect(await page.evaluate('sentInKeydown[2]')).toMatchObject({ held: ['ArrowLeft'] });
});
