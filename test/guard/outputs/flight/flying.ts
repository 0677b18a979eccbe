import { expect } from 'vitest';
import { Client } from '../../../support/client.ts';
import { start } from '../../../support/program.ts';
import { until } from '../../../support/wait.ts';
import { Betaflight } from '../stand-ins/betaflight.ts';
import { plugInFlightController } from '../stand-ins/flight-controller.ts';

export const PROTOCOLS = ['crsf', 'msp'] as const;
export const [THROTTLE, ARM] = [2, 4];
export const HOVER_US = 1100;

type Protocol = (typeof PROTOCOLS)[number];

/** The real program with the quad preset, a page's client, and a stand-in flight controller. */
export async function parkedQuad(protocol: Protocol, firmware = new Betaflight(), args: string[] = []) {
  const controller = await plugInFlightController(protocol, firmware);
  // A slow test must not turn a blip into a lost link.
  const config = `preset = "quad"\nlink.disarm_ms = 5000\n${controller.config}`;
  const program = await start({ command: 'run', config, args });
  return { firmware, controller, program, client: await Client.connect(program) };
}

/** Both armed, with the throttle at `HOVER_US`. */
export async function flyingQuad(protocol: Protocol, firmware = new Betaflight()) {
  const quad = await parkedQuad(protocol, firmware);
  const { client, controller } = quad;
  client.arm();
  await until(() => firmware.blockers.length === 0, 'the flight controller to be ready');
  client.press('KeyM');
  await until(() => firmware.armed, 'the flight controller to arm');
  client.press('KeyW', 10);
  await until(() => firmware.throttleUs === HOVER_US, 'the throttle');
  controller.frames.length = 0;
  return quad;
}

export function stopFor(client: Client, why: 'stop' | 'hidden' | 'gamepad') {
  client.set({ stop: client.hands.stop + 1, why });
}

/** The pilot's tab was hidden, and the flight controller is flying home. */
export async function quadInRescue(protocol: Protocol) {
  const quad = await flyingQuad(protocol);
  stopFor(quad.client, 'hidden');
  await expect.poll(() => quad.firmware.failsafe).toBe('rescue');
  return quad;
}

/** The different widths that a channel has had since the quad was flying. */
export function widthsSeen(controller: { frames: { widthsUs: number[] }[] }, channel: number) {
  return [...new Set(controller.frames.map(({ widthsUs }) => widthsUs[channel]))];
}
