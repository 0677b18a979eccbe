import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type LaunchOptions,
  type Page,
} from 'playwright-core';
import { onCleanup } from './cleanup.ts';

export function chromiumPath() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const installed = ['chromium', 'chromium-browser'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  return process.env.CHROMIUM ?? installed.find(existsSync) ?? chromium.executablePath();
}

export function startChromium(options: LaunchOptions = {}) {
  const args = ['--disable-gpu', '--disable-quic', ...(options.args ?? [])];
  return chromium.launch({ executablePath: chromiumPath(), ...options, args });
}

/** A real Chromium, closed when the test ends. */
export async function launchChromium(options: LaunchOptions = {}) {
  const browser = await startChromium(options);
  onCleanup(() => browser.close());
  return browser;
}

export function untilPageState(page: Page, state: string) {
  return page.waitForSelector(`body[data-state="${state}"]`, { state: 'attached' });
}

export interface Visit {
  /** One that is running already. */
  browser?: Browser;
  launch?: LaunchOptions;
  context?: BrowserContextOptions;
  /** Runs in the page before its own script. */
  before?: string;
  args?: string[];
}

/** Opens a link in a fresh profile. What the page throws, or its policy blocks, is collected in `errors`. */
export async function visit(url: string, { browser, launch, context, before, args }: Visit = {}) {
  const running = browser ?? (await launchChromium({ args, ...launch }));
  const profile = await running.newContext({ ignoreHTTPSErrors: true, ...context });
  if (browser) onCleanup(() => profile.close());
  const page = await profile.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (line) => line.text().includes('Content Security Policy') && errors.push(line.text()));
  if (before) await page.addInitScript(before);
  await page.goto(url);
  return { page, errors };
}

/** Visits, and waits until the page is connected. */
export async function openPage(url: string, options: Visit = {}) {
  const { page } = await visit(url, options);
  await page.waitForSelector('body:is([data-state="disarmed"], [data-state="armed"])', { state: 'attached' });
  return page;
}

export async function arm(page: Page) {
  await page.keyboard.press('Enter');
  await untilPageState(page, 'armed');
}
