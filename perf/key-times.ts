import type { Page } from 'playwright-core';

/**
 * Notes each keydown on CLOCK_MONOTONIC, which is Chromium's clock too: when the browser made the event,
 * and when the page's first handler got it. Returns a function that takes the times so far.
 */
export async function keyTimes(page: Page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Performance.enable');
  const { metrics } = await devtools.send('Performance.getMetrics');
  await devtools.detach();
  const originMs = metrics.find(({ name }) => name === 'NavigationStart').value * 1000;
  await page.evaluate(`window.keyTimes = [];
    addEventListener('keydown', (event) => keyTimes.push([event.timeStamp, performance.now()]), true);`);
  return async () => {
    const times: number[][] = await page.evaluate('keyTimes.splice(0)');
    return times.map(([event, handler]) => ({ eventMs: originMs + event, handlerMs: originMs + handler }));
  };
}
