import { describe, expect, test } from 'vitest';
import { Client } from '../../../support/client.ts';
import { until } from '../../../support/wait.ts';
import {
  ARM,
  flyingQuad,
  PROTOCOLS,
  parkedQuad,
  quadInRescue,
  stopFor,
  THROTTLE,
  widthsSeen,
} from './flying.ts';

/** Once the frames have ended, it was the arm switch that disarmed it, and no failsafe runs. */
async function expectKilled({ firmware, controller }) {
  await expect.poll(() => firmware.disarms).toEqual(['switch']);
  await until(() => !controller.widthsUs, 'silence');
  const { widthsUs } = controller.frames.at(-1);
  expect([widthsUs[THROTTLE], widthsUs[ARM]]).toEqual([1000, 1000]);
  expect(firmware).toMatchObject({ armed: false, failsafe: undefined, throttleUs: 0 });
}

describe.each(PROTOCOLS)('%s: Stop', (protocol) => {
  test('disarms a flight controller in flight', async () => {
    const quad = await flyingQuad(protocol);
    stopFor(quad.client, 'stop');
    await expectKilled(quad);
  });

  test('disarms it when we have already disarmed', async () => {
    const quad = await flyingQuad(protocol);
    stopFor(quad.client, 'hidden');
    await quad.program.untilState('disarmed');
    stopFor(quad.client, 'stop');
    await expectKilled(quad);
  });

  test('ends a rescue, from a watcher’s page too', async () => {
    const quad = await quadInRescue(protocol);
    stopFor(await Client.connect(quad.program, { token: quad.program.watchToken }), 'stop');
    await expectKilled(quad);
  });

  test('ends a rescue that no telemetry tells of', async () => {
    const quad = await flyingQuad(protocol);
    quad.controller.txWired = false;
    stopFor(quad.client, 'hidden');
    await expect.poll(() => quad.firmware.failsafe).toBe('rescue');
    stopFor(quad.client, 'stop');
    await expectKilled(quad);
  });

  test('sends throttle and arm low before anyone has armed', async () => {
    const { client, controller } = await parkedQuad(protocol);
    stopFor(client, 'stop');
    await expect.poll(() => controller.frames.length).toBeGreaterThan(4);
    await until(() => !controller.widthsUs, 'silence');
    expect([THROTTLE, ARM].map((channel) => widthsSeen(controller, channel))).toEqual([[1000], [1000]]);
  });
});
