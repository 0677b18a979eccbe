import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Client } from '../../../support/client.ts';
import { cli, configFile, Program, start } from '../../../support/program.ts';
import { connectUv4l } from '../../../support/uv4l.ts';
import { sleep, until } from '../../../support/wait.ts';
import { driverContract } from '../contract.ts';
import { bytesOf, plugInFlightController } from '../stand-ins/flight-controller.ts';

async function fly(protocol: 'crsf' | 'msp', before = '', after = '') {
  const controller = await plugInFlightController(protocol);
  const program = await start({ command: 'run', config: before + controller.config + after });
  return { controller, program };
}

describe.each(['crsf', 'msp'] as const)('the contract: %s', (protocol) => {
  driverContract(async () => {
    const controller = await plugInFlightController(protocol);
    return {
      config: controller.config,
      widths: () => [0, 1, 3].map((i) => controller.widthsUs?.[i] ?? 0),
      // One channel that is "off" silences them all.
      whenSafe: [0, 0, 0],
      faults: [
        {
          begin: () => controller.unplug(),
          end: () => controller.plugIn(),
          says: /serial port \S+ (was lost|cannot be opened)/,
        },
      ],
    };
  });
});

test('msp: the known frame, with the missing throttle low; telemetry is asked for and comes back', async () => {
  const { controller, program } = await fly('msp');
  controller.answers = {
    101: bytesOf('7D00 0000 2100 02000000 00'),
    108: bytesOf('7B00 D3FF 0E01'),
    110: bytesOf('A8 D204 0000 E204 9206'),
    119: bytesOf('00 01 02 1B'),
  };
  await expect
    .poll(async () => (await program.status()).flight)
    .toEqual({
      attitude: { roll: 12.3, pitch: 4.5, yaw: 270 },
      battery: { volts: 16.82, amps: 12.5, used_mah: 1234 },
      mode: 'ANGLE*',
      armed: false,
    });
  expect(controller.frames).toEqual([]);
  connectUv4l(program.socketPath);
  const { bytes } = await until(() => controller.frames[0], 'a frame');
  expect(bytes).toEqual(bytesOf(`24 4D 3C 24 C8 DC 05 DC 05 E8 03 DC 05 ${'E8 03'.repeat(14)} DE`));
});

test('crsf: the known frame, more than 150 times a second; telemetry comes back a byte at a time', async () => {
  const names = ['throttle', ...Array.from({ length: 12 }, (_, i) => `aux${i}`)];
  const tables = names.map((name) => `[channels.${name}]\n`).join('');
  const { controller, program } = await fly('crsf', '', tables);
  (await Client.connect(program)).arm();
  await until(() => controller.frames.length > 200, 'frames');
  const known = 'C8 18 16 E0 03 1F F8 C0 07 3E F0 81 0F 7C E0 03 1F F8 C0 07 3E F0 81 0F 7C AD';
  expect(new Set(controller.frames.map(({ bytes }) => bytes.toString('hex')))).toEqual(
    new Set([bytesOf(known).toString('hex')]),
  );
  // The median, which a busy machine's pauses do not move.
  const gapsMs = controller.frames.slice(5).map(({ t }, i) => (t - controller.frames[i].t) / 5);
  expect(gapsMs.sort((a, b) => a - b)[gapsMs.length >> 1]).toBeLessThan(1000 / 150);

  for (const byte of bytesOf('00 C8 05 FF C8 07 21 41 43 52 4F 00 80'))
    await sleep(2, controller.send(Buffer.from([byte])));
  await expect.poll(async () => (await program.status()).flight?.mode).toBe('ACRO');
});

test('the quad preset goes out as roll, pitch, throttle, yaw and the arm switch, with unused AUX low', async () => {
  const { controller, program } = await fly('crsf', 'preset = "quad"\n');
  const client = await Client.connect(program);
  client.arm();
  await program.untilState('armed');
  client.press('KeyM');
  client.set({ held: ['ArrowRight', 'KeyA'] });
  await expect
    .poll(() => controller.widthsUs)
    .toEqual([2000, 1500, 1000, 1000, 2000, ...Array(11).fill(1000)]);
});

test('safe widths keep flowing when no channel is "off", and `safe` sends them too', async () => {
  const tables = ['roll', 'pitch', 'yaw'].map((name) => `[channels.${name}]\nsafe = 1400\n`).join('');
  const { controller, program } = await fly('msp', '', tables);
  const uv4l = connectUv4l(program.socketPath);
  await program.untilState('armed');
  uv4l.close();
  await until(
    () => controller.frames.filter(({ widthsUs }) => widthsUs[0] === 1400).length > 10,
    'safe frames',
  );
  await program.stop();
  await until(() => !controller.widthsUs, 'silence');
  controller.frames.length = 0;
  expect((await cli(['safe', '--config', program.configPath])).code).toBe(0);
  await expect.poll(() => controller.frames[0]?.widthsUs.slice(0, 4)).toEqual([1400, 1400, 1000, 1400]);
});

test('a port that takes no more data disarms', async () => {
  const { controller, program } = await fly('crsf', '', 'frame_hz = 500\n');
  controller.terminal.kill('SIGSTOP');
  connectUv4l(program.socketPath);
  await program.untilState('armed');
  expect((await program.untilState('disarmed')).detail).toContain('takes no more data');
});

test('a second instance is refused under another name for the same port', async () => {
  const { controller } = await fly('msp');
  symlinkSync(controller.device, `${controller.device}-by-id`);
  const config = configFile(controller.config.replace('ttyFC', 'ttyFC-by-id'));
  expect((await cli(['safe', '--config', config])).stderr).toContain('Another flybridge');
});

test('a port that is not there gets the cure', async () => {
  const controller = await plugInFlightController('crsf');
  await controller.unplug();
  const program = new Program({ command: 'run', config: controller.config });
  expect(await program.exited).toBe(1);
  expect(program.log).toMatch(/ttyFC cannot be opened.*Plug it in/);
});
