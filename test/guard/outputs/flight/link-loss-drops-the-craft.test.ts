import { describe, expect, test } from 'vitest';
import { Client } from '../../../support/client.ts';
import { until } from '../../../support/wait.ts';
import { Betaflight } from '../stand-ins/betaflight.ts';
import {
  ARM,
  flyingQuad,
  HOVER_US,
  PROTOCOLS,
  quadInRescue,
  stopFor,
  THROTTLE,
  widthsSeen,
} from './flying.ts';

const LOSSES = {
  'a hidden tab': ({ client }) => stopFor(client, 'hidden'),
  'a lost gamepad': ({ client }) => stopFor(client, 'gamepad'),
  'a closed page': ({ client }) => client.close(),
  'a dead link': ({ client }) => client.stopFrames(),
  'a hung agent': ({ program }) => process.kill(program.ready.agent_pid, 'SIGSTOP'),
};

describe.each(PROTOCOLS)('%s', (protocol) => {
  test.each(Object.keys(LOSSES))('%s gives silence with no arm low, and the rescue begins', async (loss) => {
    const quad = await flyingQuad(protocol);
    const { controller, firmware } = quad;
    await until(() => controller.frames.length > 0, 'a frame');
    LOSSES[loss](quad);
    await expect.poll(() => firmware.failsafe).toBe('rescue');
    expect([THROTTLE, ARM].map((channel) => widthsSeen(controller, channel))).toEqual([[HOVER_US], [2000]]);
    expect(firmware.disarms).toEqual([]);
  });

  test('a blip keeps the throttle and the arm switch', async () => {
    const { client, controller, firmware, program } = await flyingQuad(protocol);
    client.mute = true;
    await until(() => !firmware.hasSignal, 'silence');
    client.mute = false;
    await until(() => program.last('state').reason === 'link_recovered' && firmware.hasSignal, 'frames');
    expect([THROTTLE, ARM].map((channel) => widthsSeen(controller, channel))).toEqual([[HOVER_US], [2000]]);
    expect(firmware.disarms).toEqual([]);
  });

  test('in a rescue, arming from rest is refused, and a retake keeps the craft flying', async () => {
    const { client, controller, firmware, program } = await quadInRescue(protocol);
    client.close();
    const pilot = await Client.connect(program);
    pilot.arm();
    await expect.poll(() => pilot.tick.refused).toBe('in_flight');

    pilot.set({ retake: 1 });
    await until(() => firmware.blockers.length === 0, 'the signal to count as back');
    expect(firmware.failsafe).toBe('rescue');
    pilot.set({ held: ['ArrowRight'] });
    await expect.poll(() => firmware.failsafe).toBeUndefined();
    expect(firmware).toMatchObject({ armed: true, throttleUs: HOVER_US });
    expect([THROTTLE, ARM].map((channel) => widthsSeen(controller, channel))).toEqual([[HOVER_US], [2000]]);
  });

  test('after the flight controller has disarmed itself, the pilot arms from rest', async () => {
    const { client, controller, firmware } = await flyingQuad(protocol, new Betaflight('drop'));
    stopFor(client, 'hidden');
    await expect.poll(() => firmware.disarms).toEqual(['failsafe']);
    await expect.poll(() => client.telemetry.flight?.armed).toBe(false);
    await until(() => !client.tick.airborne, 'the flight to be over');
    controller.frames.length = 0;
    client.arm();
    await expect.poll(() => firmware.blockers).toEqual([]);
    expect([THROTTLE, ARM].map((channel) => widthsSeen(controller, channel))).toEqual([[1000], [1000]]);
  });
});
