import { expect, test } from 'vitest';
import { arm, untilPageState } from '../support/browser.ts';
import { cockpit, FAKE_PAD, movePad, pressButton, setFocused } from './support.ts';
import { settle, stopsSent, TAP } from './tap.ts';

const REST = { steering: 1500, throttle: 1500 };

async function twoPads(first = '[0, 0, 0, 0]', second = '[0, 0, 0, 0]') {
  const started = await cockpit('preset = "car"', { before: FAKE_PAD + TAP });
  await movePad(started.page, `plug('Pad', 'standard', ${first}); plugAnother('Pad', 'standard', ${second})`);
  return started;
}

test("either pad's stop button stops, also with no focus or with Set up open", async () => {
  const { program, page } = await twoPads();
  for (const pad of ['others[0]', 'pad']) {
    await arm(page);
    await pressButton(page, pad, 1);
    expect(await program.untilState('disarmed')).toMatchObject({ reason: 'stop' });
    await untilPageState(page, 'disarmed');
  }
  await arm(page);
  await setFocused(page, false);
  await pressButton(page, 'others[0]', 8);
  await untilPageState(page, 'disarmed');
  await setFocused(page, true);
  await page.click('#tool-radio');
  await pressButton(page, 'others[0]', 1);
  expect(await stopsSent(page)).toEqual(['stop', 'stop', 'stop', 'stop']);
});

test('the page follows the pad whose stick is pushed, and the idle one may go', async () => {
  const { program, page } = await twoPads();
  await arm(page);
  await movePad(page, 'others[0].axes[1] = -1');
  await program.untilWidths({ throttle: 2000 });
  await movePad(page, 'pad.axes[2] = 1');
  await movePad(page, 'pad = null');
  await settle(page);
  expect(program.widths).toEqual({ steering: 1500, throttle: 2000 });
  expect(program.state).toBe('armed');
});

test('a worn idle pad neither bars Start on the other, nor moves anything when it jitters or is bumped', async () => {
  const { program, page } = await twoPads('[0, -0.25, 0, 0]');
  await pressButton(page, 'others[0]', 9);
  await untilPageState(page, 'armed');
  for (const worn of [-0.3, -0.1, -0.28]) await movePad(page, `pad.axes[1] = ${worn}`);
  await pressButton(page, 'pad', 0);
  await settle(page);
  expect(program.all('output').map(({ channels }) => channels)).toEqual([REST]);

  // The pad that armed takes control back even from one that lies on its stick.
  await movePad(page, 'pad.axes[2] = 1');
  await movePad(page, 'others[0].axes[2] = -1');
  await program.untilWidths({ steering: 1000, throttle: 1500 });
});

test('a deflected pad that freezes in the list and returns under a new index counts as replaced', async () => {
  const { program, page } = await cockpit('preset = "car"', { before: FAKE_PAD });
  await movePad(page, `plug('Pad', 'standard', [0, 0, 0, 0])`);
  await arm(page);
  await movePad(page, 'pad.axes[2] = 1');
  await program.untilWidths({ steering: 2000 });
  await movePad(page, `plugAnother('Pad', 'standard', [0, 0, 0, 0])`);
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'gamepad' });

  await untilPageState(page, 'disarmed');
  await arm(page);
  await movePad(page, 'others[0].axes[1] = -1');
  await program.untilWidths({ steering: 1500, throttle: 2000 });
});

test('a second pad of the same make does not replace one that still reports', async () => {
  const { program, page } = await cockpit('preset = "car"', { before: FAKE_PAD + TAP });
  await movePad(page, `plug('Pad', 'standard', [0, 0, 0, 0])`);
  await arm(page);
  await movePad(
    page,
    `let reports = 0;
    Object.defineProperty(pad, 'timestamp', { enumerable: true, get: () => reports++ });
    pad.axes[2] = 1`,
  );
  await movePad(page, `plugAnother('Pad', 'standard', [0, 0, 0, 0])`);
  for (let i = 0; i < 5; i++) await settle(page);
  expect(program.state).toBe('armed');
  expect(program.widths.steering).toBe(2000);
});
