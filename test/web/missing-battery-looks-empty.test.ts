import { expect, test } from 'vitest';
import { arm } from '../support/browser.ts';
import { cockpit, untilText } from './support.ts';
import { LATER, TAP } from './tap.ts';

test("a kit's wheels turn the way that they drive, and its battery is never a guess", async () => {
  const { page, errors } = await cockpit('kit = "l298n"\nchannels.right.reverse = true', { before: TAP });
  const spins = () =>
    page.$$eval('.tyre', (tyres) =>
      tyres
        .map((tyre) => tyre.getAnimations()[0])
        .map((spin) => (spin.playState === 'running' ? spin.playbackRate : 0)),
    );
  await arm(page);
  await page.keyboard.down('KeyD');
  await untilText(page, '[data-channel="right"]', '−100');
  expect(await spins()).toEqual([1, -1]);
  await page.keyboard.up('KeyD');
  await expect.poll(spins).toEqual([0, 0]);

  let tick = LATER;
  const tell = (topic, data) =>
    page.evaluate(`tell(${JSON.stringify({ type: 'telemetry', topic, tick: tick++, data })})`);
  await tell('battery', { status: 'warning', volts: 6.74, cell_volts: 3.37, percent: 12, amps: 1.26 });
  expect(await page.innerText('#pack')).toMatch(/^6\.7 V\s+LOW\s+12 % · 3\.37 V\/cell · 1\.3 A$/);
  expect(await page.getAttribute('#pack-charge', 'style')).toContain('scaleX(0.12)');
  await tell('battery', { status: 'stale', volts: null, cell_volts: null, percent: null });
  expect([await page.innerText('#pack'), await page.isVisible('#pack-gauge')]).toEqual([
    expect.stringMatching(/^–\s+STALE\s+No battery reading$/),
    false,
  ]);
  await tell('board', { undervoltage: true, dips: 1, soc_celsius: 81, wifi_dbm: -60 });
  expect(await page.innerText('#board')).toMatch(/^Undervoltage.*\s+SoC 81 °C\s+Wi‑Fi −60 dBm$/);
  expect(errors).toEqual([]);
});
