import { expect, test } from 'vitest';
import { SAFE, speedingCar } from '../support/driving.ts';
import { sleep } from '../support/wait.ts';
import { wrongClock } from '../support/wrong-clock.ts';

const DAY_MS = 86_400_000;

test('jumps of the wall clock neither trip a deadline nor put one off', async () => {
  const clock = wrongClock('+0');
  const { program, client } = await speedingCar({ env: clock.env });
  const agentDaysAhead = async () => {
    const { headers } = await program.api('/api/status');
    return Math.round((Date.parse(headers.get('date')) - Date.now()) / DAY_MS);
  };
  for (const days of [400, -9000]) {
    clock.set(`${days > 0 ? '+' : ''}${days}d`);
    await expect.poll(agentDaysAhead).toBe(days);
    await sleep(500);
  }
  expect(program.all('state').map(({ state }) => state)).toEqual(['disarmed', 'armed']);
  client.mute = true;
  await program.untilState('failsafe');
  await program.untilWidths(SAFE);
});
