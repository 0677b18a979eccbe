import { describe, expect, test } from 'vitest';
import { Client } from '../../../support/client.ts';
import { runDoctor, start } from '../../../support/program.ts';
import { Betaflight } from '../stand-ins/betaflight.ts';
import { plugInFlightController } from '../stand-ins/flight-controller.ts';

describe.each(['crsf', 'msp'] as const)('%s', (protocol) => {
  test('the telemetry and the log say so, nothing stale stays, and the pilot may still arm', async () => {
    const controller = await plugInFlightController(protocol, new Betaflight());
    const program = await start({ command: 'run', config: `preset = "quad"\n${controller.config}` });
    const client = await Client.connect(program);
    await expect.poll(() => client.telemetry.flight?.mode).toBeDefined();

    controller.txWired = false;
    await expect.poll(() => client.telemetry.flight).toEqual({ silent: true });
    await program.untilLog(`Nothing answers on ${controller.device}`);
    client.arm();
    await expect.poll(() => controller.widthsUs?.[0]).toBe(1500);

    controller.txWired = true;
    await expect.poll(() => client.telemetry.flight.armed).toBe(false);
    expect(client.telemetry.flight.silent).toBeUndefined();
    await program.untilLog('The flight controller answers');
    expect(program.log.match(/Nothing answers/g)).toHaveLength(1);
  });

  test('doctor warns of it, and sends no channel frame', async () => {
    const controller = await plugInFlightController(protocol);
    const { code, stdout } = await runDoctor(controller.config);
    expect(stdout).toMatch(/warn +telemetry +Nothing answers on \S+ttyFC at \d+ baud. Check that/);
    expect(code).toBe(0);
    controller.firmware = new Betaflight();
    expect((await runDoctor(controller.config)).stdout).toMatch(/ok +telemetry +A flight controller answers/);
    expect(controller.frames).toEqual([]);
  });
});

test('a port that has never answered is told of, and doctor leaves it to the flybridge that has it', async () => {
  const controller = await plugInFlightController('msp');
  const program = await start({ command: 'run', config: controller.config });
  await expect.poll(async () => (await program.status()).flight).toEqual({ silent: true });
  expect((await runDoctor(controller.config)).stdout).toMatch(
    /warn +telemetry +The flight controller was not asked/,
  );
});
