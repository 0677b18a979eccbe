import type { Browser, Page } from 'playwright-core';
import { afterAll } from 'vitest';
import { arm, startChromium, untilPageState, type Visit, visit } from '../support/browser.ts';
import { type Program, start } from '../support/program.ts';

/** A busy test machine must not look like a lost link. */
export const PATIENT = '[link]\ntimeout_ms = 2000\ndisarm_ms = 4000\n';
export const NO_VIDEO = '[video]\nsource = "off"\n';
export const PHONE = { viewport: { width: 844, height: 390 }, hasTouch: true, isMobile: true };

/** A file's tests share one browser, which saves a second on each. */
let shared: Promise<Browser> | undefined;
afterAll(async () => (await shared)?.close());

export async function cockpit(config: string, options: Visit & { video?: string } = {}) {
  const program = await start({ config: `${config}\n${PATIENT}${options.video ?? NO_VIDEO}` });
  if (!options.args) shared ??= startChromium();
  const browser = options.args ? undefined : await shared;
  const { page, errors } = await visit(program.ready.url, { ...options, browser });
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

/** No browser can be given a real gamepad in a test. These are plugged and moved through `pad` and `others`. */
export const FAKE_PAD = `
  window.pad = null;
  window.others = [];
  navigator.getGamepads = () => structuredClone([window.pad, ...others, null]);
  const device = (index, id, mapping, axes, down = []) => {
    const buttons = Array.from({ length: 17 }, (_, i) => ({ pressed: down.includes(i) }));
    return { id, mapping, axes, buttons, index, connected: true };
  };
  window.plug = (...args) => { window.pad = device(0, ...args); };
  window.plugAnother = (...args) => others.push(device(others.length + 1, ...args));`;

/** A radio that has been set up: throttle, right stick and a switch, plugged in at rest. */
export const FAKE_RADIO = `${FAKE_PAD}
  localStorage.setItem('flybridge.radio.Radio', JSON.stringify({
    left_y: { index: 0, rest: -1, full: 1 },
    right_x: { index: 1, rest: 0, full: 1 },
    aux1: { index: 2, rest: -1, full: 1 },
  }));
  plug('Radio', '', [-1, 0, -1]);`;

export function setFocused(page: Page, focused: boolean) {
  return page.evaluate((type) => dispatchEvent(new Event(type)), focused ? 'focus' : 'blur');
}

export async function pressButton(page: Page, pad: string, button: number) {
  await movePad(page, `${pad}.buttons[${button}].pressed = true`);
  await movePad(page, `${pad}.buttons[${button}].pressed = false`);
}

/** Arms a quad by keyboard, with its arm switch on and its throttle at 1050. */
export async function takeOff(program: Program, page: Page) {
  await arm(page);
  await page.keyboard.press('KeyM');
  await program.untilWidths({ arm: 2000 });
  for (let i = 0; i < 5; i++) await page.keyboard.press('KeyW');
  await program.untilWidths({ arm: 2000, throttle: 1050 });
}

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
