import { expect, test } from 'vitest';
import { arm, untilPageState, visit } from '../support/browser.ts';
import { Client } from '../support/client.ts';
import { cockpit, FAKE_PAD, movePad, setHidden, takeOff, untilText } from './support.ts';
import { cutLink, settle, stopsSent, TAP } from './tap.ts';

const QUAD = 'preset = "quad"';

async function fullScreen(page) {
  await page.click('#tool-screen');
  await page.waitForFunction(() => document.fullscreenElement);
}

/** Ends the session, and keeps the page from making another until the result is called. */
async function goOffline(page) {
  await page.route('**/api/setup', (route) => route.abort());
  await page.evaluate('channel.close()');
  await untilText(page, '#reason', 'does not answer');
  return () => page.unroute('**/api/setup');
}

test('a Stop that is still on its way keeps its cause when the tab is hidden', async () => {
  const { program, page } = await cockpit(QUAD, { before: TAP });
  await takeOff(program, page);
  await cutLink(page, { out: true });
  await page.keyboard.press('Space');
  await setHidden(page, true);
  await cutLink(page, {});
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'stop' });
  await settle(page);
  expect(await stopsSent(page)).toEqual(['stop']);
});

test('a Stop pressed while offline is said not to have arrived, and arrives once on reconnecting', async () => {
  const { program, page } = await cockpit(QUAD, { before: TAP });
  await takeOff(program, page);
  const reconnect = await goOffline(page);
  await page.click('#stop');
  await untilText(page, '#banner', 'Stop has not reached the vehicle');
  await reconnect();
  await untilText(page, '#reason', 'Stop was pressed');
  await expect.poll(() => page.textContent('#stop-alarm')).toBe('');

  await (await goOffline(page))();
  await untilPageState(page, 'disarmed');
  expect(await stopsSent(page)).toEqual(['stop']);
});

test('an old Stop is not sent on reconnecting, and the page says so until it is pressed again', async () => {
  const { program, page } = await cockpit(QUAD, { before: TAP });
  await takeOff(program, page);
  const reconnect = await goOffline(page);
  await page.keyboard.press('Space');
  await page.evaluate('{ const { now } = Date; Date.now = () => now() + 11_000; }');
  await reconnect();
  await untilPageState(page, 'disarmed');
  await untilText(page, '#banner', 'Press it again');
  expect(await stopsSent(page)).toEqual([]);

  await page.keyboard.press('Space');
  await untilText(page, '#reason', 'Stop was pressed');
  await expect.poll(() => page.textContent('#stop-alarm')).toBe('');
});

test.each([
  ['leaving full screen by a gesture', (page) => page.evaluate(() => document.exitFullscreen())],
  ['a reload', (page) => page.reload()],
  ['a reconnect', (page) => page.evaluate('channel.close()')],
])('%s does not kill an aircraft', async (_name, event) => {
  const { program, page } = await cockpit(QUAD, { before: TAP });
  await page.keyboard.press('Space');
  await settle(page);
  await fullScreen(page);
  await takeOff(program, page);
  await event(page);
  expect((await program.untilState('disarmed')).reason).toMatch(/hidden|closed/);
  await page.waitForSelector('#retake');
});

test('in full screen, an Escape that reaches the page is a Stop, and leaving stops a car', async () => {
  const spy = 'navigator.keyboard.lock = async (codes) => { window.locked = codes; };';
  const { program, page } = await cockpit('preset = "car"', { before: spy + TAP });
  expect(await page.evaluate('window.locked')).toEqual(['Escape']);
  for (const leave of [
    () => page.keyboard.press('Escape'),
    () => page.evaluate('document.exitFullscreen()'),
  ]) {
    await fullScreen(page);
    await arm(page);
    await leave();
    expect(await program.untilState('disarmed')).toMatchObject({ reason: 'stop' });
    await page.waitForSelector('#tool-screen[aria-pressed="false"]');
    await untilPageState(page, 'disarmed');
  }
});

test('a page that has not heard that it lost the vehicle does not stop the next pilot', async () => {
  const { program, page } = await cockpit('preset = "car"', { before: FAKE_PAD + TAP });
  await movePad(page, `plug('Pad', 'standard', [0, 0, 0, 0])`);
  await settle(page);
  await cutLink(page, { in: true });
  const other = await Client.connect(program);
  other.arm();
  await program.untilState('armed');
  await movePad(page, 'pad = null');
  await setHidden(page, true);
  await cutLink(page, {});
  await untilText(page, '#pilot', 'Another pilot');
  await settle(page);
  expect(await stopsSent(page)).toEqual([]);
  expect(program.state).toBe('armed');
});

test('a watcher who is denied Stop is offered none', async () => {
  const { program } = await cockpit('preset = "car"\n[server]\nwatchers_may_stop = false');
  const { page } = await visit(program.ready.watch_url, { before: TAP });
  await untilPageState(page, 'disarmed');
  expect(await page.isVisible('#stop')).toBe(false);
  expect(await page.textContent('#key-map')).not.toContain('Stop');
  await page.keyboard.press('Enter');
  await expect.poll(() => page.textContent('#refusal')).toBe('Not armed: this link can only watch.');
  await page.keyboard.press('Space');
  await untilText(page, '#notices', 'cannot stop');
});
