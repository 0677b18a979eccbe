/** Short cases of `npm run perf:links`. They assert outcomes; the times are the benchmark's. */
import { expect, test } from 'vitest';
import { nowMs } from '../../src/system/clock.ts';
import { changeAddress, MOVERS } from '../support/address-change.ts';
import { driveOverLink, modem } from '../support/link-drive.ts';
import { sleep } from '../support/wait.ts';
import { untilText } from '../web/support.ts';

/** A busy test machine must not look like a bad link. */
const PATIENT = '[link]\ntimeout_ms = 1000\ndisarm_ms = 4000';

test('when the uplink narrows the picture shrinks and the drive goes on, and both come back', async () => {
  const { link, page, pictures, history } = await driveOverLink({ config: PATIENT });
  const fromMs = nowMs();
  const untilPicture = (fits) =>
    expect
      .poll(async () => (await pictures(nowMs() - 1000)).some(fits), { timeout: 40_000, interval: 200 })
      .toBe(true);
  await link.shape({ up: modem(600) });
  await untilPicture(({ width, ageMs }) => width < 960 && ageMs < 300);
  await untilText(page, '#link-limit', 'The link limits the picture');
  await link.shape({ up: modem(10_000) });
  await untilPicture(({ width }) => width === 960);
  expect(history(fromMs).disarms).toBe(0);
});

test('control takes under 100 kbit/s each way, and next to nothing of a link that is down', async () => {
  const { link, program, rates, history } = await driveOverLink({ video: false, config: PATIENT });
  const { up, down } = await rates(2000);
  expect(Math.max(up, down)).toBeLessThan(100);
  const [before, fromMs] = [await link.shape({ both: { loss: 1 } }), nowMs()];
  await sleep(900);
  const after = await link.shape({ both: { loss: 0 } });
  expect(after.up.dropped - before.up.dropped).toBeLessThan(7000);
  await program.untilState('armed');
  expect(history(fromMs).disarms).toBe(0);
});

test('30 % loss each way never disarms, and a Stop gets through', async () => {
  const { link, page, program, history } = await driveOverLink({ seed: 3, delayMs: 30, config: PATIENT });
  const fromMs = nowMs();
  await link.shape({ both: { loss: 0.3 } });
  await sleep(8000);
  expect(history(fromMs).disarms).toBe(0);
  await page.evaluate('driving = false');
  await page.keyboard.press('Space');
  expect((await program.untilState('disarmed')).reason).toBe('stop');
});

test.each(MOVERS)('after a new address for the %s, it drives again', async (mover) => {
  const { changes } = await changeAddress(mover, { video: false });
  expect([changes[0].reason, changes.at(-1).state]).toEqual(['link_timeout', 'armed']);
});
