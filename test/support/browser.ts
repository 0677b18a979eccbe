import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type BrowserContextOptions, chromium, type LaunchOptions, type Page } from 'playwright-core';
import { onCleanup } from './cleanup.ts';

export function chromiumPath() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const installed = ['chromium', 'chromium-browser'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  return process.env.CHROMIUM ?? installed.find(existsSync) ?? chromium.executablePath();
}

/** A real Chromium, closed when the test ends. */
export async function launchChromium(options: LaunchOptions = {}) {
  const args = ['--disable-gpu', '--disable-quic', ...(options.args ?? [])];
  const browser = await chromium.launch({ executablePath: chromiumPath(), ...options, args });
  onCleanup(() => browser.close());
  return browser;
}

export function untilPageState(page: Page, state: string) {
  return page.waitForSelector(`body[data-state="${state}"]`, { state: 'attached' });
}

/** Opens a link in a browser of its own and waits until the page is connected. */
export async function openPage(
  url: string,
  options: { launch?: LaunchOptions; context?: BrowserContextOptions } = {},
) {
  const browser = await launchChromium(options.launch);
  const context = await browser.newContext({ ignoreHTTPSErrors: true, ...options.context });
  const page = await context.newPage();
  await page.goto(url);
  await page.waitForSelector('body:is([data-state="disarmed"], [data-state="armed"])', { state: 'attached' });
  return page;
}

export async function arm(page: Page) {
  await page.keyboard.press('Enter');
  await untilPageState(page, 'armed');
}
