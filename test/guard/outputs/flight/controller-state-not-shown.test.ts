import { describe, expect, test } from 'vitest';
import { until } from '../../../support/wait.ts';
import { flyingQuad, PROTOCOLS, parkedQuad, stopFor } from './flying.ts';

describe.each(PROTOCOLS)('%s', (protocol) => {
  test('the page is told why the flight controller refuses to arm', async () => {
    const { client, firmware } = await parkedQuad(protocol);
    const told = () => client.telemetry.flight;
    await expect.poll(told).toMatchObject({ armed: false, blockers: ['It gets no control signal'] });

    firmware.tilted = true;
    client.arm();
    await expect.poll(() => told().blockers).toEqual(['It is not level']);
    client.press('KeyM');
    await until(() => firmware.blockers.includes('armSwitch'), 'the refusal');
    firmware.tilted = false;
    await expect
      .poll(told)
      .toMatchObject({ armed: false, blockers: ['Turn the arm switch off, then on again'] });
  });

  test('the page is told that it is armed, and of a rescue while no channel frames go out', async () => {
    const { client, controller } = await flyingQuad(protocol);
    const told = () => client.telemetry.flight;
    await expect.poll(told).toMatchObject({ armed: true, blockers: [], rescue: false });
    stopFor(client, 'hidden');
    await expect.poll(told).toMatchObject({ mode: 'RTH', armed: true, blockers: [], rescue: true });
    expect(controller.widthsUs).toBeUndefined();
  });

  test('no AUX channel is left in the middle', async () => {
    const { client, firmware } = await parkedQuad(protocol);
    client.arm();
    await until(() => firmware.hasSignal, 'a frame');
    const carried = protocol === 'msp' ? 18 : 16;
    expect(firmware.channelsUs.slice(4, carried)).toEqual(Array(carried - 4).fill(1000));
  });
});
