import { expect, test } from 'vitest';
import { untilPageState } from '../support/browser.ts';
import { cockpit, FAKE_PAD, movePad, untilText } from './support.ts';

test('a standard pad steers at once, and losing it disarms and says why', async () => {
  const { program, page, errors } = await cockpit('preset = "car"', { before: FAKE_PAD });
  const press = async (button: number) => {
    await movePad(page, `pad.buttons[${button}].pressed = true`);
    await movePad(page, `pad.buttons[${button}].pressed = false`);
  };
  const armAndFloorIt = async () => {
    await movePad(page, 'pad.axes = [0.02, NaN, -0.03, 0]');
    await press(9);
    await untilPageState(page, 'armed');
    expect(program.widths).toEqual({ steering: 1500, throttle: 1500 });
    await movePad(page, 'pad.axes = [0, -1, 1, 0]');
    await program.untilWidths({ steering: 2000, throttle: 2000 });
  };

  // The press that wakes a pad up is not an order.
  await movePad(page, `plug('first', 'standard', [0, 0, 0, 0], [9])`);
  await untilText(page, '#notices', 'Gamepad ready');
  await movePad(page, 'pad.buttons[9].pressed = false');
  expect(program.state).toBe('disarmed');

  await armAndFloorIt();
  await page.evaluate(() => dispatchEvent(new Event('blur')));
  await program.untilWidths({ steering: 1500, throttle: 1500 });
  await page.evaluate(() => dispatchEvent(new Event('focus')));
  await movePad(page, 'pad.axes[1] = 0');
  await movePad(page, 'pad.axes[1] = -1');
  await program.untilWidths({ throttle: 2000 });
  await press(1);
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'stop' });

  for (const loss of [`plug('second', 'standard', [0, -1, 1, 0])`, 'pad = null']) {
    await armAndFloorIt();
    await page.evaluate(loss);
    expect(await program.untilState('disarmed')).toMatchObject({ reason: 'gamepad' });
    await untilText(page, '#reason', 'gamepad was disconnected');
    await program.untilWidths({ steering: 1500, throttle: 1500 });
  }
  expect(errors).toEqual([]);
});
