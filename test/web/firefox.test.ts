import puppeteer from 'puppeteer-core';
import { expect, test } from 'vitest';
import { onCleanup } from '../support/cleanup.ts';
import { start } from '../support/program.ts';
import { PATIENT } from './support.ts';

test("the main flow works in Debian's Firefox", async () => {
  const program = await start({ config: `${PATIENT}[video]\nsource = "test"\nwidth = 320\nheight = 180` });
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: process.env.FIREFOX ?? '/usr/bin/firefox-esr',
    // It would fetch the OpenH264 plug-in.
    extraPrefsFirefox: { 'media.gmp-manager.updateEnabled': false },
  });
  onCleanup(() => browser.close());
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error));
  const text = (selector: string) => page.$eval(selector, (element) => element.textContent);
  const untilPage = (state: string) => expect.poll(() => text('#state')).toBe(state);

  await page.goto(program.ready.url);
  await untilPage('disarmed');
  await page.keyboard.press('Enter');
  await untilPage('armed');
  for (const key of ['ArrowRight', 'ArrowRight', 'ArrowDown'] as const) await page.keyboard.press(key);
  await program.untilWidths({ roll: 1520, pitch: 1490, yaw: 1500 });
  await expect.poll(() => text('[data-channel="roll"]')).toContain('1520');

  // Space on a focused Arm button stops, and its release must not press the button.
  await page.focus('#arm');
  await page.keyboard.press(' ');
  await untilPage('disarmed');
  await program.untilWidths({ roll: 0, pitch: 0, yaw: 0 });
  expect(program.all('state').map(({ state }) => state)).toEqual(['disarmed', 'armed', 'disarmed']);
  expect(errors).toEqual([]);
});
