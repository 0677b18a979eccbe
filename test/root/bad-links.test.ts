import { expect, test } from 'vitest';
import { arm, openPage, untilPageState } from '../support/browser.ts';
import { SAFE } from '../support/driving.ts';
import { BOARD, remotePilot } from '../support/namespaces.ts';
import { start } from '../support/program.ts';
import { sleep } from '../support/wait.ts';

async function drive(link, config) {
  const program = await start({ config, args: ['--host', BOARD] });
  const page = await openPage(program.ready.url, { launch: link.launch });
  await arm(page);
  return { program, page };
}

const states = (program) => program.all('state').map(({ state }) => state);

// These run beside other work, so the timeout is generous. `npm run perf:links` holds the default to account.
const PATIENT = '[link]\ntimeout_ms = 1500\ndisarm_ms = 5000\n[channels.roll]\nstep = 1';

async function expectEveryPressOnce(program, page) {
  for (let i = 0; i < 150; i++) {
    await page.keyboard.press('ArrowRight');
    await sleep(25);
  }
  await page.keyboard.press('ArrowUp');
  await program.untilWidths({ pitch: 1510 });
  expect([program.widths.roll, states(program)]).toEqual([1650, ['disarmed', 'armed']]);
}

test('at 20 % loss each way no press is lost or doubled', async () => {
  const link = await remotePilot();
  const { program, page } = await drive(link, PATIENT);
  link.lose(20);
  await expectEveryPressOnce(program, page);
  expect(Math.min(...link.dropped())).toBeGreaterThan(20);
});

test('at 150 ms round trip it drives normally', async () => {
  const link = await remotePilot(1);
  await link.shape({ both: { delay_ms: 75 } });
  const { program, page } = await drive(link, PATIENT);
  await expectEveryPressOnce(program, page);
  const sentAtMs = performance.now();
  await page.keyboard.press('Space');
  await untilPageState(page, 'disarmed');
  expect(performance.now() - sentAtMs).toBeGreaterThan(110);
});

test.each(['up', 'down'])(
  'a link that dies going %s stops the car, which stays stopped when it returns',
  async (way) => {
    const link = await remotePilot();
    const { program, page } = await drive(link, 'preset = "car"');
    await page.keyboard.down('KeyW');
    await program.untilWidths({ throttle: 2000 });
    link.filter({ [way]: 'meta l4proto udp' });
    await program.untilState('disarmed');
    link.filter({});
    await untilPageState(page, 'disarmed');
    await sleep(500);
    expect([states(program).slice(-2), program.widths]).toEqual([['failsafe', 'disarmed'], SAFE]);
  },
);

test('a page reloaded with its goodbye lost gets control back without waiting for the old session', async () => {
  const link = await remotePilot();
  const { program, page } = await drive(link, '[link]\ntimeout_ms = 5000\ndisarm_ms = 60000');
  await page.evaluate(() => {
    window.fetch = () => new Promise(() => {});
  });
  link.filter({ up: 'meta l4proto udp' });
  await page.reload();
  link.filter({});
  expect(await program.untilState('disarmed')).toMatchObject({ reason: 'closed' });
  await untilPageState(page, 'disarmed');
  await arm(page);
  await program.untilWidths({ roll: 1500 });
});
