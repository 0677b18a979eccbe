import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Board, I2S_ON, PI4, PI5, PIGPIOD_RUNNING } from '../../guard/outputs/stand-ins/board.ts';
import { plugInFlightController } from '../../guard/outputs/stand-ins/flight-controller.ts';
import { startPigpiod } from '../../guard/outputs/stand-ins/pigpiod.ts';
import { onCleanup, scratchDir } from '../../support/cleanup.ts';
import { runDoctor, start } from '../../support/program.ts';

const RP1 = '1f00098000.pwm';

function doctor(board: Board, config = '', ...flags: string[]) {
  return runDoctor(config, flags, { env: board.env });
}

function pi5RoutedBy(property: string, value: string | Buffer) {
  const handle = Buffer.from([0, 0, 0, 42]);
  return new Board(PI5, {
    [`/sys/devices/${RP1}/of_node/pinctrl-0`]: handle,
    '/proc/device-tree/rp1/gpio/pwm_pins/phandle': handle,
    [`/proc/device-tree/rp1/gpio/pwm_pins/${property}`]: value,
    '/proc/cmdline': 'console=ttyAMA10,115200 console=tty1',
  }).addChip(2, RP1);
}

test('a Pi 5 that is set up passes, and no output is touched', async () => {
  const board = pi5RoutedBy('pins', 'gpio12\0gpio13\0gpio14\0gpio15\0');
  const { code, stdout } = await doctor(board);
  expect(stdout).toMatch(/ok +board +Raspberry Pi 5 Model B/);
  expect(stdout).toMatch(/ok +driver +Chose the pwm driver/);
  expect(stdout).toMatch(/ok +pwm +roll is channel 1 of 1f00098000.pwm/);
  expect(stdout).toMatch(/ok +serial +No console is on GPIO 14 and 15/);
  expect(code).toBe(0);
  expect([board.pwm(2, 'export'), board.pwm(2, 'pwm1/period')]).toEqual(['', '0']);
});

test('an overlay that routes the PWM to other pins is found out', async () => {
  const { code, stdout } = await doctor(pi5RoutedBy('brcm,pins', Buffer.from([0, 0, 0, 18, 0, 0, 0, 19])));
  expect(stdout).toMatch(
    /FAIL +pwm +roll is on GPIO 13, but the PWM is routed to GPIO 18, 19.*dtoverlay=flybridge-pwm-pi5/,
  );
  expect(code).toBe(1);
});

test('a console on the servos’ pins, and I²S against the daemon’s clock', async () => {
  const daemon = await startPigpiod();
  const files = {
    '/proc/cmdline': 'console=ttyS0,115200 root=x',
    '/proc/asound/cards': ' 0 [Headphones ]',
    '/boot/config.txt': '',
  };
  const board = new Board(PI4, { ...PIGPIOD_RUNNING, ...I2S_ON, ...files });
  const { stdout } = await doctor(board, `${daemon.config}[channels.roll]\npin = 18`);
  expect(stdout).toMatch(/ok +pigpiod .*version 79/);
  expect(stdout).toMatch(
    /FAIL +serial +A serial console shares GPIO 14 and 15.*do_serial_cons 1.*\/boot\/cmdline.txt/,
  );
  expect(stdout).toMatch(/FAIL +sound +I²S sound uses GPIO 18/);
  expect(stdout).toMatch(/warn +sound .*"-t 0"/);
  expect(stdout).toMatch(/warn +sound .*dtparam=audio=off/);
  expect(daemon.requests.map(({ command }) => command)).toEqual([26]);
});

test('a console on the flight controller’s port', async () => {
  const controller = await plugInFlightController('crsf');
  const { stdout } = await doctor(
    new Board('OrangePi Zero3', { '/proc/cmdline': 'console=ttyFC' }),
    controller.config,
  );
  expect(stdout).toMatch(/ok +crsf /);
  expect(stdout).toMatch(/FAIL +serial +A login console.*"console=display" in \/boot\/armbianEnv.txt/);
});

test('with everything wrong, each failure has its line and its cure', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onCleanup(() => server.close());
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const file = join(scratchDir(), 'notes.txt');
  writeFileSync(file, 'mine');
  const config = '[sensors.motor]\nid = "28-0316a2794aff"\n[video]\nsource = "v4l2"\ndevice = "/dev/video9"';
  const { code, stdout, stderr } = await doctor(
    new Board('Acme \u001b[2J'),
    config,
    '--port',
    String(port),
    '--uv4l-socket',
    file,
  );
  expect(stdout).toContain('Acme \\x1b[2J');
  expect(stdout).toMatch(/FAIL +driver .*flybridge bench/);
  expect(stdout).toMatch(/FAIL +1-wire +The sensor "motor".*dtoverlay=w1-gpio/);
  expect(stdout).toMatch(/FAIL +camera .*(correct video.device|apt install ffmpeg)/);
  expect(stdout).toMatch(new RegExp(`FAIL +ports +TCP port ${port}.*change server.port`));
  expect(stdout).toMatch(/FAIL +socket .*is a file, not a socket.*uv4l.socket/);
  expect([code, stderr]).toEqual([1, expect.stringContaining('5 of')]);
});

test('a running flybridge is not taken for a fault, and is not disturbed', async () => {
  const daemon = await startPigpiod();
  const program = await start({ command: 'run', config: daemon.config });
  const own = ['--port', new URL(program.origin).port, '--uv4l-socket', program.socketPath];
  const { code, stdout } = await doctor(new Board(), daemon.config, ...own);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/warn +running /)]);
  expect(program.all('state')).toHaveLength(1);
});
