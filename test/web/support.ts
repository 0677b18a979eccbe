import type { Browser, Page } from 'playwright-core';
import { afterAll, expect } from 'vitest';
import { arm, startChromium, untilPageState, type Visit, visit } from '../support/browser.ts';
import { type Program, start } from '../support/program.ts';

/** A busy test machine must not look like a lost link. */
export const PATIENT = '[link]\ntimeout_ms = 2000\ndisarm_ms = 4000\n';
export const SMALL_PHONE = { viewport: { width: 667, height: 375 }, hasTouch: true, isMobile: true };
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

/** Those of Stop and the state that are partly off the screen, or share a pixel with anything that is drawn. */
export function covered(page: Page) {
  return page.evaluate(() => {
    const drawn = '.sheet, .panel, .card, .gate, button, #banner :is(p, li)';
    const shown = (element: Element) => {
      let { left, right, top, bottom } = element.getBoundingClientRect();
      for (let parent = element.parentElement; parent; parent = parent.parentElement) {
        if (getComputedStyle(parent).overflowY === 'visible') continue;
        const box = parent.getBoundingClientRect();
        [left, right] = [Math.max(left, box.left), Math.min(right, box.right)];
        [top, bottom] = [Math.max(top, box.top), Math.min(bottom, box.bottom)];
      }
      return { left, right, top, bottom };
    };
    return [...document.querySelectorAll('#stop, h1')].flatMap((element) => {
      const a = element.getBoundingClientRect();
      const over = [...document.querySelectorAll(drawn)].filter((other) => {
        const b = shown(other);
        const width = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        return other !== element && width > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
      });
      const names = over.map(({ id, className }) => id || className);
      const off = a.left < 0 || a.top < 0 || a.right > innerWidth || a.bottom > innerHeight || a.width < 44;
      return [...names, ...(off ? ['the edge'] : [])].map((name) => `${element.id || 'state'}: ${name}`);
    });
  });
}

const SIZES = [
  [667, 375],
  [480, 270],
  [320, 480],
  [390, 844],
  [641, 700],
  [901, 521],
  [1024, 1366],
  [1920, 1080],
];

export async function expectClearAtEverySize(page: Page) {
  for (const [width, height] of SIZES) {
    await page.setViewportSize({ width, height });
    expect(await covered(page), `${width} × ${height}`).toEqual([]);
  }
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

export async function fingers(page: Page) {
  const cdp = await page.context().newCDPSession(page);
  return {
    at: async (id: number, selector: string) => {
      const { x, y, width, height } = await page.locator(selector).boundingBox();
      return { id, x: x + width / 2, y: y + height / 2 };
    },
    touch: (type: any, ...touchPoints) => cdp.send('Input.dispatchTouchEvent', { type, touchPoints }),
  };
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
