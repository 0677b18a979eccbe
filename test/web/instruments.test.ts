import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';
import { arm } from '../support/browser.ts';
import { cockpit, untilText } from './support.ts';
import { LATER, TAP } from './tap.ts';

const MARKUP = '<img src=x>';

test('the link, the servos, sensors, flight data, notices and faults are shown, as text', async () => {
  const { page, errors } = await cockpit('preset = "car"', { before: TAP });
  const tell = (message) => page.evaluate(`tell(${JSON.stringify(message)})`);
  await expect.poll(() => page.textContent('#rtt')).toMatch(/^\d/);
  await expect.poll(() => page.textContent('#loss')).toBe('0');
  await untilText(page, '#pilot', 'You are the pilot');
  await untilText(page, '#picture-note', 'Video is off');
  await arm(page);
  await page.keyboard.down('ArrowLeft');
  await page.waitForSelector('.horn[style*="rotate(-60deg)"]');

  // Every other frame goes missing.
  await page.evaluate(
    `let n = 0; channel.send = (text) => n++ % 2 && RTCDataChannel.prototype.send.call(channel, text); 0`,
  );
  await expect.poll(async () => Number(await page.textContent('#loss'))).toBeGreaterThan(30);

  const sensors = [
    { id: '28-1', name: 'motor', celsius: 81.25, status: 'warning' },
    { id: '28-2', name: MARKUP, celsius: null, status: 'stale' },
  ];
  const events = [
    { t: 0, text: 'long ago' },
    { t: LATER, text: '28-2 was plugged in' },
  ];
  await tell({ type: 'telemetry', topic: 'sensors', tick: LATER, data: { sensors, events } });
  await tell({ type: 'telemetry', topic: 'sensors', tick: LATER - 1, data: { sensors: [], events: [] } });
  expect(await page.locator('#temperatures li').allTextContents()).toEqual([
    'motorhot81.3 °C',
    `${MARKUP}stale–`,
    '28-2 was plugged in',
  ]);

  expect(await page.isVisible('#horizon')).toBe(false);
  const flight = { battery: { volts: 15.64, percent: 72 }, attitude: { roll: 20, pitch: 5, yaw: -90 } };
  await tell({ type: 'telemetry', topic: 'flight', tick: LATER, data: flight });
  expect(await page.innerText('#flight')).toMatch(/15\.6 V\s+72 %/);
  expect(await page.getAttribute('#ladder', 'transform')).toBe('rotate(-20) translate(0 20)');
  expect(await page.textContent('#heading')).toBe('270°');

  await tell({ type: 'notice', text: MARKUP });
  await untilText(page, '#notices', MARKUP);
  const fault = { state: 'disarmed', reason: 'driver', detail: 'pigpiod went away.', refused: 'fault' };
  await tell({ type: 'tick', tick: LATER, ack: 1, lost: 0, pilot: 'you', widths: [0, 0], ...fault });
  expect(await page.innerText('[role="status"]')).toMatch(
    /DISARMED\s+.*pigpiod went away\.\s+Not armed: the fault/,
  );
  expect(errors).toEqual([]);
});

test('the whole page is under 100 kB compressed', () => {
  const folder = join(packageRoot, 'dist/web');
  const sizes = readdirSync(folder).map((name) => gzipSync(readFileSync(join(folder, name))).length);
  expect(sizes.length).toBeGreaterThan(2);
  expect(sizes.reduce((sum, bytes) => sum + bytes)).toBeLessThan(100_000);
});
