import { expect, onTestFinished, test } from 'vitest';
import { untilPageState } from '../support/browser.ts';
import { connectUv4l } from '../support/uv4l.ts';
import { cockpit, covered, SMALL_PHONE, untilText } from './support.ts';

/** A script on the socket that sends `command`, and tries to arm, for as long as the test lasts. */
async function scripted(preset: string, options = {}) {
  const { program, page } = await cockpit(`preset = "${preset}"`, {
    ...options,
    video: 'plain_timeout_ms = 9000\n[video]\nsource = "off"\n',
  });
  const script = { socket: connectUv4l(program.socketPath), command: { axes: {} } as object };
  const timer = setInterval(() => script.socket.send(JSON.stringify(script.command)), 30);
  onTestFinished(() => clearInterval(timer));
  await untilText(page, '#reason', 'A script is driving.');
  return { program, page, script };
}

test('a phone shows that a script drives, takes over, and lets it drive again only when told to', async () => {
  const { program, page, script } = await scripted('car', { context: SMALL_PHONE });
  script.command = { axes: { left_y: 1 } };
  await program.untilWidths({ throttle: 2000 });
  expect(await covered(page)).toEqual([]);
  await page.tap('#take-over');
  await untilText(page, '#pilot', 'You are the pilot');
  await program.untilWidths({ throttle: 1500 });
  expect(await page.isVisible('#allow-scripts')).toBe(false);

  await page.tap('#stop');
  await untilPageState(page, 'disarmed');
  script.command = { axes: {} };
  await script.socket.send('{"axes":{}}', '13');
  await program.untilLog('Allow scripts');
  expect(await covered(page)).toEqual([]);
  await page.tap('#allow-scripts');
  await page.locator('#allow-scripts').waitFor({ state: 'hidden' });
  script.socket = connectUv4l(program.socketPath);
  await untilText(page, '#reason', 'A script is driving.');
});

test('Enter does not take a flying aircraft from a script, and Shift with it keeps the throttle', async () => {
  const { program, page, script } = await scripted('quad');
  const flying = (left_y) => ({ axes: { left_y }, levers: ['left_y'], switches: { arm: 1 } });
  script.command = flying(-1);
  await program.untilWidths({ arm: 2000 });
  script.command = flying(0.05);
  await program.untilWidths({ throttle: 1500 });
  await page.keyboard.press('Enter');
  await untilText(page, '#refusal', 'Press Take over');
  await page.keyboard.press('Shift+Enter');
  await untilText(page, '#pilot', 'You are the pilot');
  await page.keyboard.press('KeyW');
  await program.untilWidths({ throttle: 1510, arm: 2000 });
});
