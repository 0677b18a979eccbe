import { expect, test } from 'vitest';
import { untilPageState } from '../support/browser.ts';
import { cockpit, expectClearAtEverySize, fingers, SMALL_PHONE, takeOff, untilText } from './support.ts';
import { LATER, TAP } from './tap.ts';

const SERVOS = ['camera_pan', 'camera_tilt', 'shoulder', 'elbow', 'wrist'];
const TWELVE = `preset = "car"
  ${SERVOS.map((name, i) => `[channels.${name}]\npin = ${i}\nkeys = { decrease = "Digit${i}", increase = "Numpad${i}" }`).join('\n')}
  [channels.gripper]\npin = 5\nmode = "spring"
  ${['lights', 'horn', 'winch', 'gearbox'].map((name, i) => `[channels.${name}]\npin = ${6 + i}\nmode = "switch"`).join('\n')}`;

test('twelve channels on a phone: each moves by touch, the cards fold, and Stop and the state stay clear', async () => {
  const { program, page, errors } = await cockpit(TWELVE, { context: SMALL_PHONE });
  expect(await page.isVisible('#channels')).toBe(false);
  await page.tap('[aria-label="Move elbow up"]');
  await untilText(page, '#notices', 'Arm first');
  await page.tap('#arm');
  await untilPageState(page, 'armed');
  expect(await page.textContent('#notices')).toBe('');

  await page.tap('[aria-label^="Switch gearbox"]');
  await program.untilWidths({ gearbox: 2000, winch: 1000, elbow: 1500 });
  const { at, touch } = await fingers(page);
  const wrist = await at(1, '[aria-label="Move wrist up"]');
  await touch('touchStart', wrist);
  await touch('touchStart', wrist, await at(2, '[aria-label="Move gripper down"]'));
  await program.until(() => program.widths.wrist > 1530 && program.widths.gripper === 1000, 'both to move');
  await touch('touchCancel');
  await program.untilWidths({ gripper: 1500 });

  await page.tap('#tool-trim');
  await page.tap('[aria-label="Trim gripper up"]');
  await program.untilWidths({ gripper: 1505 });
  const sizes = await page.$$eval('#deck .name', (all) => all.map((name) => getComputedStyle(name).fontSize));
  expect(Math.min(...sizes.map(Number.parseFloat))).toBeGreaterThanOrEqual(12);
  await page.tap('#tool-keys');
  await expectClearAtEverySize(page);
  await page.tap('#stop');
  await untilPageState(page, 'disarmed');
  await page.tap('#tool-settings');
  await untilText(page, '#settings', 'steering');
  await expectClearAtEverySize(page);
  expect(errors).toEqual([]);
});

test('a quad with its key map open and long messages leaves Stop and the state clear', async () => {
  const { program, page } = await cockpit('preset = "quad"', { context: SMALL_PHONE, before: TAP });
  await takeOff(program, page);
  await page.tap('#tool-keys');
  const data = { armed: true, rescue: true, blockers: Array(12).fill('The throttle is not low') };
  for (const message of [
    { type: 'telemetry', topic: 'flight', tick: LATER, data },
    { type: 'notice', text: 'A long story. '.repeat(200) },
  ])
    await page.evaluate(`tell(${JSON.stringify(message)})`);
  await expectClearAtEverySize(page);
  await page.reload();
  await untilText(page, '#state', 'no control');
  await expectClearAtEverySize(page);
});
