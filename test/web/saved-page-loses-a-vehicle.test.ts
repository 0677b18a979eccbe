import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bytesOf, plugInFlightController } from '../guard/outputs/stand-ins/flight-controller.ts';
import { arm, untilPageState, visit } from '../support/browser.ts';
import { scratchDir } from '../support/cleanup.ts';
import { Client } from '../support/client.ts';
import { onSavedPage, startMosquitto, startRemote } from '../support/mosquitto.ts';
import { cli } from '../support/program.ts';
import { covered, NO_VIDEO, PATIENT, SMALL_PHONE, untilText } from './support.ts';

const vehicle = (broker, preset: string, name: string) =>
  startRemote({ remote: `${broker.remote}name = "${name}"` }, `preset = "${preset}"\n${PATIENT}${NO_VIDEO}`);

async function paste(page, text: string) {
  await page.getByLabel('Paste the link').fill(text);
  await page.keyboard.press('Enter');
}

test('the saved file takes pasted links, lists their vehicles, and opens one to trim, set up and drive', async () => {
  const broker = await startMosquitto();
  const [car, boat] = await Promise.all([
    vehicle(broker, 'car', 'Red car'),
    vehicle(broker, 'boat', '<b>Boat'),
  ]);
  const file = join(scratchDir(), 'flybridge.html');
  await cli(['page', file]);
  const { page, errors } = await visit(`file://${file}`, { context: SMALL_PHONE });
  await paste(page, car.ready.url);
  await untilText(page, '#paste-problem', 'no remote link');
  for (const [link, name] of [
    [`Have a look: ${boat.ready.remote_watch_url}!`, '<b>Boat'],
    [car.ready.remote_url, 'Red car'],
  ]) {
    await paste(page, link);
    await untilText(page, '#tool-vehicles', name);
    await page.tap('#tool-vehicles');
  }
  (await Client.connect(boat)).arm();
  await boat.untilState('armed');
  await page.reload();
  const rows = async () =>
    (await page.locator('#vehicles a').allInnerTexts()).map((text) => text.split(/\n+/));
  await expect.poll(rows).toEqual([
    ['<b>Boat', 'online, armed', 'boat · watch only'],
    ['Red car', 'online, disarmed', 'car'],
  ]);

  await page.getByText('Red car').tap();
  await untilPageState(page, 'disarmed');
  await page.tap('#tool-settings');
  await page.getByLabel('Preset or kit').selectOption('preset tank');
  await page.getByRole('button', { name: 'Next', exact: true }).tap();
  await expect.poll(() => page.textContent('#preset')).toBe('tank');
  await page.tap('#sheet-settings .close');
  await untilPageState(page, 'disarmed');
  await arm(page);
  await page.tap('#tool-trim');
  await page.locator('.trim button:visible').last().tap();
  await car.until(async () => Object.values((await car.status()).trims).some(Boolean), 'a trim');
  await page.tap('#tool-vehicles');
  await untilText(page, '#notices', 'Stop before you leave');
  expect([await covered(page), car.state, errors]).toEqual([[], 'armed', []]);
});

test('a wrong token, an offline vehicle and an unreachable broker are told apart, and no link is lost for them', async () => {
  const broker = await startMosquitto();
  const link = onSavedPage((await vehicle(broker, 'car', 'Red car')).ready.remote_url);
  const stored = readFileSync(join(import.meta.dirname, '../fixtures/stored-v2/vehicles.json'), 'utf8');
  const before = `if (!localStorage.length) localStorage.setItem('flybridge.vehicles', ${JSON.stringify(stored)})`;
  const { page } = await visit(link.replace(/&token.*/, ''), { before });
  await untilText(page, '#paste-problem', 'not whole');
  await untilText(page, '#vehicles li', 'no broker');
  const cases = [
    [link.replace('token=', 'token=x'), 'Wrong token', 'wrong token'],
    [link.replace('vehicle=', 'vehicle=x'), 'The vehicle is offline', 'offline'],
    [
      link.replace(`${broker.pagePort}`, '1'),
      'The broker at ws://127.0.0.1:1/ cannot be reached',
      'no broker',
    ],
  ];
  const pages = [];
  for (const [url] of cases) {
    pages.push(await page.context().newPage());
    await pages.at(-1).goto(url);
  }
  await page.reload();
  for (const [i, [, reason]] of cases.entries()) await untilText(pages[i], '#reason', reason);
  const states = () => page.locator('#vehicles .state').allInnerTexts();
  await expect.poll(states).toEqual(['no broker', ...cases.map(([, , word]) => word)]);
  const place = 'flybridge.position.vehicle.HrkJITgXbXGcf0Wl';
  await page.evaluate((key) => localStorage.setItem(key, '{}'), place);
  page.on('dialog', (dialog) => dialog.accept());
  await page.locator('li', { hasText: 'Red car' }).getByRole('button').click();
  await page.reload();
  await expect.poll(async () => (await states()).length).toBe(3);
  expect(await page.evaluate((key) => localStorage.getItem(key), place)).toBeNull();
});

test("the list shows a flight controller's battery, as the vehicle itself reports it", async () => {
  const [broker, controller] = [await startMosquitto(), await plugInFlightController('msp')];
  const program = await startRemote(broker, `preset = "quad"\n${controller.config}\n${NO_VIDEO}`, {
    command: 'run',
  });
  controller.answers = { 110: bytesOf('A8 D204 0000 E204 9206') };
  const { page } = await visit(onSavedPage(program.ready.remote_url));
  await program.until(async () => (await program.status()).flight?.battery, 'the battery');
  await page.click('#tool-vehicles');
  await untilText(page, '#vehicles .charge', '16.8 V');
  expect(await page.innerText('#vehicles .state')).toBe('online, disarmed');
});
