import type { Page } from 'playwright-core';
import { pageOriginMs } from '../test/support/link-drive.ts';

/**
 * Notes each keydown on CLOCK_MONOTONIC, which is Chromium's clock too: when the browser made the event,
 * and when the page's first handler got it. Returns a function that takes the times so far.
 */
export async function keyTimes(page: Page) {
  const originMs = await pageOriginMs(page);
  await page.evaluate(`window.keyTimes = [];
    addEventListener('keydown', (event) => keyTimes.push([event.timeStamp, performance.now()]), true);`);
  return async () => {
    const times: number[][] = await page.evaluate('keyTimes.splice(0)');
    return times.map(([event, handler]) => ({ eventMs: originMs + event, handlerMs: originMs + handler }));
  };
}
