import { expect, test } from 'vitest';
import { arm, untilPageState } from '../support/browser.ts';
import { cockpit, FAKE_PAD, movePad, untilText } from './support.ts';

/** Throttle first, a reversed pitch, a switch, a dead axis and a hat that rests out of range. */
const PLUG = `plug('Radio <b>', '', [-1, 0.01, 0, 0, -1, NaN, 1.28])`;
const AT_REST = { roll: 1500, pitch: 1500, throttle: 1000, yaw: 1500, arm: 1000 };

test('a radio moves nothing until it is learned, is remembered, and cannot arm with throttle up', async () => {
  const { program, page, errors } = await cockpit('preset = "quad"', { before: FAKE_PAD });
  await movePad(page, PLUG);
  await arm(page);
  await movePad(page, 'pad.axes[0] = 1');
  await page.click('#tool-radio');
  await untilText(page, '#notices', 'Stop before');
  expect(program.widths).toEqual(AT_REST);
  await page.keyboard.press('Space');
  await untilPageState(page, 'disarmed');

  await page.click('#tool-radio');
  await untilText(page, '#radio-step', 'Radio <b>');
  await movePad(page, 'pad.axes[0] = -1');
  await page.keyboard.press('Enter');
  for (const [name, index, full] of [
    ['roll', 1, 1],
    ['pitch', 2, -0.8],
    ['throttle', 0, 1],
    ['yaw', 3, 1],
    ['arm', 4, 1],
  ]) {
    await untilText(page, '#radio-text', ` ${name} `);
    await movePad(page, `window.rest = pad.axes[${index}]; pad.axes[${index}] = ${full}`);
    await movePad(page, `pad.axes[${index}] = rest`);
  }
  await untilText(page, '#notices', 'Radio ready');

  await page.reload();
  await untilPageState(page, 'disarmed');
  await movePad(page, `${PLUG}; pad.axes[0] = 0`);
  await page.keyboard.press('Enter');
  await untilText(page, '#refusal', 'throttle down');
  await movePad(page, 'pad.axes[0] = -1');
  await arm(page);
  await program.untilWidths(AT_REST);
  await movePad(page, 'pad.axes[4] = 1');
  await movePad(page, 'pad.axes[0] = 1; pad.axes[2] = -0.8; pad.buttons[1].pressed = true');
  await program.untilWidths({ ...AT_REST, arm: 2000, throttle: 2000, pitch: 2000 });

  // Plugged in with its throttle up while the keyboard has armed, it waits.
  await movePad(page, 'pad = null');
  await untilPageState(page, 'disarmed');
  await page.keyboard.press('Space');
  await untilText(page, '#state', 'disarmed');
  await arm(page);
  await movePad(page, `${PLUG}; pad.axes[0] = 1`);
  await page.keyboard.down('ArrowRight');
  await program.untilWidths({ ...AT_REST, roll: 2000 });
  expect(errors).toEqual([]);
});
