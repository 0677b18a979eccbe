import type { BrowserContextOptions, Page } from 'playwright-core';
import { launchChromium, untilPageState } from '../support/browser.ts';
import { start } from '../support/program.ts';

/** A busy test machine must not look like a lost link. */
export const PATIENT = '[link]\ntimeout_ms = 2000\ndisarm_ms = 4000\n';
export const NO_VIDEO = '[video]\nsource = "off"\n';
export const PHONE = { viewport: { width: 844, height: 390 }, hasTouch: true, isMobile: true };

interface Options {
  context?: BrowserContextOptions;
  /** Runs in the page before its own script. */
  before?: string;
  args?: string[];
}

/** Opens a link. What the page throws, or its policy blocks, is collected in `errors`. */
export async function visit(url: string, { context, before, args }: Options = {}) {
  const browser = await launchChromium({ args });
  const page = await (await browser.newContext(context)).newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (line) => line.text().includes('Content Security Policy') && errors.push(line.text()));
  if (before) await page.addInitScript(before);
  await page.goto(url);
  return { page, errors };
}

export async function cockpit(config: string, options: Options & { video?: string } = {}) {
  const program = await start({ config: `${config}\n${PATIENT}${options.video ?? NO_VIDEO}` });
  const { page, errors } = await visit(program.ready.url, options);
  await untilPageState(page, 'disarmed');
  return { program, page, errors };
}

export function untilText(page: Page, selector: string, text: string) {
  return page.locator(selector, { hasText: text }).first().waitFor();
}

/** Headless Chromium never hides a tab, so the page is told what a real one would be. */
export function setHidden(page: Page, hidden: boolean) {
  return page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);
}

/** No browser can be given a real gamepad in a test. This one is plugged and moved through `window.pad`. */
export const FAKE_PAD = `
  window.pad = null;
  navigator.getGamepads = () => [window.pad && structuredClone(window.pad), null, null, null];
  window.plug = (id, mapping, axes, down = []) => {
    const buttons = Array.from({ length: 17 }, (_, i) => ({ pressed: down.includes(i) }));
    window.pad = { id, mapping, axes, buttons, index: 0, connected: true };
  };`;

/** Changes the pad, and waits until the page has polled it twice. */
export function movePad(page: Page, script: string) {
  return page.evaluate(`new Promise((resolve) => {
    ${script};
    const read = navigator.getGamepads;
    let polls = 0;
    navigator.getGamepads = () => {
      if (++polls === 2) resolve(void (navigator.getGamepads = read));
      return read();
    };
  })`);
}
