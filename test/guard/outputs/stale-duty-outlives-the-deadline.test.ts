import { expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.ts';
import { Deadline } from '../../../src/guard/outputs/pigpio/daemon-deadline.ts';
import { COMMAND, connectPigpiod } from '../../../src/guard/outputs/pigpio/daemon-socket.ts';
import { onCleanup } from '../../support/cleanup.ts';
import { until } from '../../support/wait.ts';
import { startPigpiod } from './stand-ins/pigpiod.ts';

test('a duty that a stalled network delivers after the script has fired is undone, and the guard is told', async () => {
  const daemon = await startPigpiod();
  const socket = await connectPigpiod({ host: '127.0.0.1', port: daemon.port });
  onCleanup(() => socket.end());
  const deadline = await Deadline.install(socket, parseConfig('kit = "camjam"', 'test').vehicle.channels);
  deadline.live = true;
  await deadline.feed();
  await until(() => daemon.duties[9] === 0, 'the script to fire');

  await socket.demand('the late write', COMMAND.PWM, 9, 200);
  await expect.poll(() => daemon.duties[9], { timeout: 3000 }).toBe(0);
  await expect(deadline.feed()).rejects.toThrow('has stopped');
});
