import { expect, test } from 'vitest';
import { mapAddress } from '../../web/position/hand-on.ts';
import { storageKey } from '../../web/position/store.ts';
import { MAX_TRACK, updated } from '../../web/position/whereabouts.ts';
import { ageText } from '../../web/position/words.ts';
import { BUOY, HARBOUR, receiver, startGpsd } from '../agent/sensors/position/gpsd.ts';
import { visit } from '../support/browser.ts';
import { onSavedPage, startMosquitto, startRemote } from '../support/mosquitto.ts';
import { expectClearAtEverySize, NO_VIDEO, PATIENT, SMALL_PHONE, untilText } from './support.ts';

const PLACE = '-33.855784, 151.215297';
const at = (place, age_s = 0) => ({ source: 'gpsd', status: 'ok', fix: { ...place, age_s } }) as const;

test('the last position outlasts the vehicle and a reload, with its age, for that vehicle alone', async () => {
  const gps = await receiver(HARBOUR);
  const tables = `${PATIENT}${NO_VIDEO}${(await startGpsd(gps)).config}`;
  const program = await startRemote(await startMosquitto(), `preset = "boat"\n${tables}`);
  const link = onSavedPage(program.ready.remote_url);
  const { page, errors } = await visit(link, {
    context: { ...SMALL_PHONE, userAgent: 'Android', permissions: ['clipboard-read', 'clipboard-write'] },
    before: 'window.opened = []; window.open = (address) => opened.push(address);',
  });
  await untilText(page, '#tool-position', '19 km/h');
  await page.tap('#arm');
  await untilText(page, '#tool-position', 'Back 0 m');
  gps.place = BUOY;
  await untilText(page, '#tool-position', 'Back 111 m · 180° S');
  expect(await page.getAttribute('#track-line', 'd')).toMatch(/^M50.0 88.0L50.0 12.0/);
  const [panel, label] = await Promise.all(
    ['#tool-position', '#stick-left .name-y'].map((selector) => page.locator(selector).boundingBox()),
  );
  expect(panel.y + panel.height).toBeLessThan(label.y);
  await page.tap('#tool-position');
  await page.tap('#position-map');
  await untilText(page, '#position-note', 'Stop before');
  await expectClearAtEverySize(page);

  await program.stop();
  await untilText(page, '#tool-position', 'Last seen');
  await page.setViewportSize(SMALL_PHONE.viewport);
  await page.clock.setSystemTime(Date.now() + 10.5 * 60_000);
  await page.reload();
  expect(await page.innerText('#tool-position')).toMatch(new RegExp(`^Last seen 10 min ago\\s+${PLACE}`));
  await page.tap('#tool-position');
  expect(await page.innerText('#position-facts')).toMatch(/From the arming point\s+111 m · 000° N/);
  await page.tap('#position-copy');
  await untilText(page, '#position-note', 'Copied');
  await page.tap('#position-map');
  expect(await page.evaluate('Promise.all([navigator.clipboard.readText(), ...opened])')).toEqual([
    PLACE,
    'geo:-33.855784,151.215297?q=-33.855784,151.215297',
  ]);
  await expectClearAtEverySize(page);

  const shownAt = async (address: string) => {
    await page.goto('about:blank');
    await page.goto(address);
    await page.waitForSelector('#tool-vehicles');
    return page.isVisible('#tool-position');
  };
  expect(await shownAt(link.replace('vehicle=', 'vehicle=2'))).toBe(false);
  expect(await shownAt(link)).toBe(true);
  await page.tap('#tool-position');
  await page.tap('#position-forget');
  expect(await page.textContent('#position-place')).toBe(PLACE);
  await page.tap('#position-forget');
  expect(await shownAt(link)).toBe(false);
  expect(errors).toEqual([]);
});

test('a page that a vehicle serves keeps its position by its path, whatever the token', () => {
  const keys = [
    { pathname: '/boat/', hash: '#token=a' },
    { pathname: '/boat/', hash: '' },
    { pathname: '/car/', hash: '#token=a' },
  ].map(storageKey);
  expect([keys[0] === keys[1], keys[0] === keys[2]]).toEqual([true, false]);
});

test('a vehicle that has restarted with no fix, or with an older one, takes nothing away', () => {
  const known = updated(undefined, at(BUOY), 60_000);
  expect(updated(known, { source: 'gpsd', status: 'no_fix' }, 70_000)).toBe(known);
  expect(updated(known, at(HARBOUR, 12), 70_000)).toBe(known);
  expect(updated(known, at(HARBOUR, 4), 70_000)).toMatchObject({ fix: HARBOUR, atMs: 66_000 });
  // The phone's clock has been put back.
  expect(updated(known, at(HARBOUR, 1), 10_000)).toMatchObject({ fix: HARBOUR, atMs: 9000 });
});

test('a track marks what it missed, ends with its outing, and stays small and whole', () => {
  const first = updated(undefined, at(HARBOUR), 0);
  expect(updated(first, at({ ...HARBOUR, lat: HARBOUR.lat + 1e-5 }), 1000).track).toEqual([HARBOUR]);
  expect(updated(first, at(BUOY), 1000).track).toEqual([HARBOUR, BUOY]);
  expect(updated(first, at(BUOY), 31 * 60_000).track).toEqual([BUOY]);
  expect(updated(first, at({ lat: 10, lon: 10 }), 1000).track).toEqual([{ lat: 10, lon: 10 }]);
  let known = updated(first, at(BUOY), 6000);
  expect(known.track).toEqual([HARBOUR, { ...BUOY, gap: true }]);
  for (let i = 1; i <= 5000; i++) known = updated(known, at({ ...BUOY, lon: BUOY.lon + i * 1e-4 }), 6000 + i);
  expect(known.track.length).toBeLessThanOrEqual(MAX_TRACK);
  expect(known.track.slice(0, 2)).toMatchObject([HARBOUR, { gap: true }]);
});

test('an age is told in its largest units, and each device gets its own map', () => {
  expect([-5, 59, 60, 3660, 172_800].map((s) => ageText(s * 1000))).toEqual(
    ['0 s', '59 s', '1 min', '1 h 1 min', '2 days'].map((age) => `${age} ago`),
  );
  const address = (maxTouchPoints: number) => mapAddress(BUOY, { userAgent: 'Macintosh', maxTouchPoints });
  expect(address(5)).toBe('maps://?ll=-33.855784,151.215297&q=Vehicle');
  expect(address(0)).toContain('openstreetmap.org/?mlat=-33.855784&mlon=151.215297');
});
