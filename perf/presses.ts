/** Whether presses are lost or doubled on a lossy link. */
import { nowMs } from '../src/system/clock.ts';
import { arm, openPage } from '../test/support/browser.ts';
import { BOARD, remotePilot } from '../test/support/namespaces.ts';
import { start } from '../test/support/program.ts';
import { sleep } from '../test/support/wait.ts';
import { p50, p99, print } from './harness.ts';
import { keyTimes } from './key-times.ts';

const SWING = 200;
const PRESS_EVERY_MS = 100;

/** Swings roll out and back, a press at a time. Each swing must end exactly where its presses say. */
export async function countPresses(name, minutes, loss) {
  const link = await remotePilot();
  const program = await start({ config: '[channels.roll]\nstep = 1', args: ['--host', BOARD] });
  const page = await openPage(program.ready.url, { launch: link.launch });
  const takeKeyTimes = await keyTimes(page);
  await arm(page);
  await takeKeyTimes();
  link.lose(loss);

  const tally = { checked: 0, wrong: 0, delaysMs: [] };
  const endMs = performance.now() + minutes * 60_000;
  while (performance.now() < endMs) {
    if (program.state !== 'armed') {
      await page.keyboard.press('Enter');
      await sleep(500);
      continue;
    }
    const [states, outputs, from] = [
      program.all('state').length,
      program.all('output').length,
      program.widths.roll,
    ];
    const way = from > 1500 ? -1 : 1;
    await takeKeyTimes();
    for (let i = 0; i < SWING && program.all('state').length === states; i++) {
      await page.keyboard.press(way > 0 ? 'ArrowRight' : 'ArrowLeft');
      await sleep(PRESS_EVERY_MS);
    }
    await sleep(600);
    // A failsafe discards presses by design, so such a swing proves nothing about them.
    if (program.all('state').length !== states) continue;
    tally.checked += SWING;
    tally.wrong += Math.abs(program.widths.roll - from - way * SWING);
    const written = program.all('output').slice(outputs);
    for (const [i, { eventMs }] of (await takeKeyTimes()).entries()) {
      tally.delaysMs.push(written.find(({ channels }) => (channels.roll - from) * way > i)?.t - eventMs);
    }
  }

  const states = program.all('state');
  const count = (...reasons) => `${states.filter(({ reason }) => reasons.includes(reason)).length}`;
  const armedMs = states.reduce(
    (sum, { state, t }, i) => sum + (state === 'armed' ? (states[i + 1]?.t ?? nowMs()) - t : 0),
    0,
  );
  const delays = tally.delaysMs.length > 0 ? [p50(tally.delaysMs), p99(tally.delaysMs)] : ['-', '-'];
  print(`${name}, ${minutes} min`, [
    [
      'failsafes',
      'disarms',
      'armed s',
      'presses checked',
      'lost or doubled',
      'key to write p50 ms',
      'p99 ms',
    ],
    [
      count('link_timeout'),
      `${states.slice(1).filter(({ state }) => state === 'disarmed').length}`,
      armedMs / 1000,
      `${tally.checked}`,
      `${tally.wrong}`,
      ...delays,
    ],
  ]);
}
