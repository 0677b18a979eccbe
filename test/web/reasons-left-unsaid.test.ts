import { expect, test } from 'vitest';
import { arm } from '../support/browser.ts';
import { cockpit, covered, SMALL_PHONE, untilText } from './support.ts';
import { LATER, TAP } from './tap.ts';

const MARKUP = '<img src=x>';

test("the flight controller's own state, refusals, rescue and silence are shown, as text", async () => {
  const { page } = await cockpit('preset = "quad"', { before: TAP, context: SMALL_PHONE });
  const tell = (data) =>
    page.evaluate(`tell(${JSON.stringify({ type: 'telemetry', topic: 'flight', tick: LATER, data })})`);
  await tell({ armed: false, blockers: ['The throttle is not low', MARKUP] });
  expect(await page.innerText('#flight')).toMatch(
    /Controller disarmed\s+.*throttle is not low · <img src=x>/,
  );
  await tell({ armed: true, rescue: true });
  expect(await page.innerText('#flight')).toMatch(/^\s*Controller armed\s*$/);
  expect(await page.innerText('#banner')).toContain('Rescue under way');
  await tell({ silent: true });
  expect(await page.innerText('#banner')).toContain("Nothing answers on the flight controller's port");
  expect(await page.isVisible('#flight')).toBe(false);
  await tell({});
  expect(await page.isVisible('#flight-alarm')).toBe(false);
});

test('a config that bars arming is named with its keys and cures before anyone tries', async () => {
  const config = 'preset = "car"\n[channels.throttle]\nsafe = 1000';
  const { program, page } = await cockpit(config, { context: SMALL_PHONE });
  const [bar] = (await (await program.api('/api/setup')).json()).vehicle.armingBars;
  expect(await page.innerText('#refusal')).toContain(bar);
  expect(await page.isVisible('#warnings')).toBe(false);
  await page.tap('#arm');
  await untilText(page, '#refusal', 'Not armed');
  expect(await page.innerText('#refusal')).toContain(bar);
  await page.tap('#tool-keys');
  expect(await covered(page)).toEqual([]);
});

test('a config warning is shown, and folds away for the drive', async () => {
  const config = 'preset = "car"\n[channels.throttle]\nmax = 1550\nreverse = true';
  const { program, page } = await cockpit(config, { context: SMALL_PHONE });
  const { warnings } = await (await program.api('/api/setup')).json();
  expect(warnings).toHaveLength(1);
  expect(await page.innerText('body')).toContain(warnings[0]);
  expect(await covered(page)).toEqual([]);
  await arm(page);
  expect(await page.innerText('#warnings')).toBe('1 config warning');
});
