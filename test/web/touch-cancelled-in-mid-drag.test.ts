import { expect, test } from 'vitest';
import { untilPageState } from '../support/browser.ts';
import { cockpit, fingers, PHONE } from './support.ts';

const LIGHTS = `
[channels.lights]
pin = 5
mode = "switch"
positions = [1000, 1400, 2000]
keys = { decrease = "KeyK", increase = "KeyL" }
[channels.horn]
pin = 16
mode = "switch"
axis = "aux2"`;

test('two fingers drive two sticks, each let go by itself, and a third can stop', async () => {
  const before = `delete Navigator.prototype.getGamepads;
    addEventListener('pointerdown', ({ pointerId }) => { window.firstFinger ??= pointerId; });`;
  const { program, page, errors } = await cockpit('preset = "car"', { context: PHONE, before });
  const { at, touch } = await fingers(page);
  await page.tap('#arm');
  await untilPageState(page, 'armed');
  await page.evaluate('firstFinger = undefined');

  const [left, right] = [await at(1, '#stick-left .knob'), await at(2, '#stick-right .knob')];
  const [up, aside] = [
    { ...left, y: left.y - 90 },
    { ...right, x: right.x - 90 },
  ];
  await touch('touchStart', left);
  await touch('touchStart', left, right);
  await touch('touchMove', up, aside);
  await program.untilWidths({ throttle: 2000, steering: 1000 });

  // Chromium's own cancel takes every finger, so one finger's is made by hand.
  await page.dispatchEvent('#stick-left', 'pointercancel', { pointerId: await page.evaluate('firstFinger') });
  await program.untilWidths({ throttle: 1500, steering: 1000 });
  await touch('touchCancel');
  await program.untilWidths({ throttle: 1500, steering: 1500 });

  await touch('touchStart', left);
  await touch('touchMove', up);
  await program.untilWidths({ throttle: 2000 });
  await touch('touchStart', up, await at(3, '#stop'));
  await program.untilState('disarmed');
  expect(errors).toEqual([]);
});

test('switches are buttons, and full screen and the wake lock are asked for', async () => {
  const before = `navigator.wakeLock.request = async (type) => { window.lock = type; return new EventTarget(); };`;
  const { program, page } = await cockpit(`preset = "quad"${LIGHTS}`, { context: PHONE, before });
  expect(await page.evaluate('lock')).toBe('screen');
  await page.tap('#tool-screen');
  await page.waitForFunction(() => document.fullscreenElement);
  await page.tap('#arm');
  await program.untilWidths({ arm: 1000, lights: 1000, horn: 1000 });

  const taps = [
    ['arm, 1', { arm: 2000 }],
    ['lights, 1', { lights: 1400 }],
    ['lights, 2', { lights: 2000 }],
    ['lights, 3', { lights: 1000 }],
    ['horn, 1', { horn: 2000, arm: 2000 }],
  ] as const;
  for (const [label, widths] of taps) {
    await page.tap(`[aria-label^="Switch ${label}"]`);
    await program.untilWidths(widths);
  }

  await page.tap('#stop');
  await untilPageState(page, 'disarmed');
  await page.tap('#arm');
  await program.untilWidths({ arm: 1000, lights: 1000, horn: 1000 });
});
