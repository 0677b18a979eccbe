import { expect, test } from 'vitest';
import { arm, untilPageState, visit } from '../support/browser.ts';
import { start } from '../support/program.ts';
import { cockpit, NO_VIDEO, untilText } from './support.ts';

test('a wrong or missing token is named, and a pasted link is remembered until it is forgotten', async () => {
  const program = await start({ config: NO_VIDEO });
  const { page, errors } = await visit(`${program.origin}/#token=wrong`);
  await untilText(page, '[data-state="offline"] #reason', 'Wrong token');
  await page.goto(program.origin);
  await untilText(page, '[data-state="offline"] #reason', 'no token');
  await page.fill('#pasted-link', program.origin);
  await page.keyboard.press('Enter');
  await untilText(page, '#paste-problem', 'no token');
  await page.fill('#pasted-link', `Try ${program.ready.url}. Have fun`);
  await page.keyboard.press('Enter');
  await untilPageState(page, 'disarmed');

  await page.goto(program.ready.watch_url);
  await page.waitForSelector('[data-role="watch"]');
  await page.goto(program.origin);
  await page.waitForSelector('[data-role="pilot"][data-state="disarmed"]');
  // A home-screen app starts at the page's own address, as the manifest names no other.
  expect(page.url()).toBe(program.ready.url);
  const manifest = await (await page.context().newCDPSession(page)).send('Page.getAppManifest');
  expect([manifest.errors, manifest.manifest.display]).toEqual([[], 'kFullscreen']);
  expect(JSON.parse(manifest.data)).not.toHaveProperty('start_url');

  await page.click('#tool-keys');
  await page.click('#forget');
  await untilText(page, '[data-state="offline"] #reason', 'no token');
  expect(errors).toEqual([]);
});

test('an agent that is down is named, and the page comes back disarmed with its picture', async () => {
  const video = '[video]\nsource = "test"\nwidth = 320\nheight = 180';
  const { program, page, errors } = await cockpit('', { video });
  await arm(page);
  await page.waitForSelector('[data-picture="live"]');
  await program.stop();
  await untilText(page, '[data-state="offline"] #reason', 'does not answer');
  expect(await page.textContent('[data-channel="roll"]')).toBe('roll–');
  await page.waitForSelector('[data-picture="none"]');
  await page.keyboard.press('Enter');

  const again = await start({
    dir: program.dir,
    config: video,
    args: ['--port', new URL(program.origin).port],
  });
  await untilPageState(page, 'disarmed');
  await page.waitForSelector('[data-picture="live"]');
  expect(again.all('state').map(({ state }) => state)).toEqual(['disarmed']);
  expect(errors).toEqual([]);
});

test('blocked UDP is named', async () => {
  const program = await start({ config: NO_VIDEO });
  const args = [
    '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
    '--webrtc-ip-handling-policy=disable_non_proxied_udp',
  ];
  const { page } = await visit(program.ready.url, { args });
  await untilText(page, '[data-state="connecting"] #reason', 'UDP');
  await untilText(page, '[data-state="offline"] #reason', 'UDP is blocked on this device');
});
