import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { Client } from '../../support/client.ts';
import { cli, configFile, Program, start } from '../../support/program.ts';
import { connectUv4l } from '../../support/uv4l.ts';
import { sleep, until } from '../../support/wait.ts';
import { driverContract } from './contract.ts';
import { MOTOR_PINS, motorContract } from './motor-contract.ts';
import { Board, PI4, PIGPIOD_RUNNING } from './stand-ins/board.ts';
import { type Pigpiod, startPigpiod } from './stand-ins/pigpiod.ts';

const widthsOf = (daemon: Pigpiod) => [13, 14, 15].map((pin) => daemon.widths[pin] ?? 0);

async function armed(daemon: Pigpiod, more = '') {
  const program = await start({ command: 'run', config: daemon.config + more });
  const uv4l = connectUv4l(program.socketPath);
  await program.until(() => daemon.widths[15] === 1500, 'pulses');
  // The state is printed after the pins are written.
  await program.untilState('armed');
  return { program, uv4l };
}

describe('the contract', () => {
  driverContract(async () => {
    const daemon = await startPigpiod();
    return {
      config: daemon.config,
      widths: () => widthsOf(daemon),
      faults: [
        {
          begin: () => daemon.failingPins.add(13),
          end: () => daemon.failingPins.clear(),
          says: /roll \(GPIO 13\).*error -41/,
          rollOnly: true,
        },
        {
          begin: () => daemon.stop(),
          end: () => daemon.start(),
          says: /pigpiod at \S+ (was lost|cannot be reached)/,
        },
      ],
    };
  });

  motorContract(async () => {
    const daemon = await startPigpiod();
    return {
      config: daemon.config,
      duties: () => MOTOR_PINS.map((pin) => daemon.duties[pin]),
      leaveHigh: () => Object.assign(daemon.duties, Object.fromEntries(MOTOR_PINS.map((pin) => [pin, 1]))),
      hasDeadline: true,
    };
  });
});

test('our bytes equal those of pigpio’s own Python client for the same calls', async () => {
  const ours = await startPigpiod();
  const { program, uv4l } = await armed(
    ours,
    '[channels.roll]\nmotor = { forward = 4, backward = 5, enable = 6, hz = 400 }\nstep = 250\n[link]\nplain_timeout_ms = 9000',
  );
  await uv4l.send('39');
  await program.until(() => ours.duties[6] === 0.5, 'half duty');
  await program.stop();
  const script = ours.requests.find(({ command }) => command === 38).extension.toString();

  const theirs = await startPigpiod();
  const python = `
import pigpio, sys, time
pigpio.exceptions = False
pi = pigpio.pi('127.0.0.1', int(sys.argv[1]))
for slot in range(32): pi.script_status(slot)
for pin in 14, 15: pi.set_mode(pin, pigpio.OUTPUT)
pi.set_PWM_range(6, 1000)
pi.set_PWM_frequency(6, 400)
for pin, level in (4, 0), (4, 1), (5, 0), (6, 0): pi.write(pin, level)
for duty in 0, 500: pi.set_PWM_dutycycle(6, duty)
script = pi.store_script(sys.argv[2].encode())
time.sleep(0.05)
pi.run_script(script, [0, 0, 0x666c7962, 0xc070])
for beat in range(1, int(sys.argv[3]) + 1):
    for live in 0, 1: pi.update_script(script, [beat, live])
for pin in 13, 14, 15:
    for width in 1500, 0: pi.set_servo_pulsewidth(pin, width)
pi.delete_script(script)
pi.stop()`;
  const beats = ours.requests.filter(({ command }) => command === 117).length;
  await promisify(execFile)('/usr/bin/python3', ['-c', python, String(theirs.port), script, String(beats)]);

  const known = new Set(theirs.requests.map(({ hex }) => hex));
  expect(ours.requests.filter(({ hex }) => !known.has(hex))).toEqual([]);
  expect(new Set(ours.requests.map(({ command }) => command))).toEqual(
    new Set([0, 4, 5, 6, 7, 8, 38, 39, 40, 45, 117]),
  );
  expect(ours.scripts.size).toBe(0);
});

test('the daemon itself goes safe after a killed guard, and the next start clears the script away', async () => {
  const daemon = await startPigpiod();
  const { program } = await armed(daemon, '[channels.pitch]\nsafe = 1400\n[channels.yaw]\nsafe = "hold"');
  await program.stop('SIGKILL');
  await expect.poll(() => widthsOf(daemon)).toEqual([0, 1400, 1500]);
  expect(daemon.servos.at(-1).by).toBe('script');

  const next = await start({ command: 'run', config: daemon.config });
  expect(widthsOf(daemon)).toEqual([0, 0, 0]);
  expect(daemon.scripts.size).toBe(1);
  await next.stop();
  expect(daemon.scripts.size).toBe(0);
});

test('a guard that was frozen past the deadline comes back disarmed', async () => {
  const daemon = await startPigpiod();
  const { program } = await armed(daemon);
  program.child.kill('SIGSTOP');
  await expect.poll(() => widthsOf(daemon)).toEqual([0, 0, 0]);
  program.child.kill('SIGCONT');
  await program.untilLog('pigpiod works again');
  expect(program.state).toBe('disarmed');
  expect(widthsOf(daemon)).toEqual([0, 0, 0]);
});

test('before the first pilot the script makes no pulses, even when the guard is gone', async () => {
  const daemon = await startPigpiod();
  const program = await start({ command: 'run', config: `preset = "car"\n${daemon.config}` });
  await program.stop('SIGKILL');
  await sleep(600);
  expect(daemon.pulses).toEqual([]);
});

test('a pin that a cut pulse left high is lowered at the start', async () => {
  const daemon = await startPigpiod();
  daemon.duties[14] = 1;
  await start({ command: 'run', config: daemon.config });
  expect(daemon.duties).toEqual({});
});

test('a slow daemon gets the newest widths and no backlog', async () => {
  const daemon = await startPigpiod();
  const program = await start({ command: 'run', config: `${daemon.config}[channels.roll]\nstep = 1` });
  const client = await Client.connect(program);
  client.arm();
  await program.until(() => daemon.widths[15] === 1500, 'pulses');
  daemon.delayMs = 15;
  for (let i = 0; i < 150; i++) await sleep(1, client.press('ArrowRight'));
  await program.until(() => daemon.widths[13] === 1650, 'the last width');
  expect(daemon.servos.length).toBeLessThan(75);
});

test('a daemon that stops answering disarms', async () => {
  const daemon = await startPigpiod();
  const { program } = await armed(daemon);
  daemon.delayMs = 1000;
  expect(await program.untilState('disarmed')).toMatchObject({
    reason: 'driver',
    detail: 'pigpiod does not answer',
  });
  daemon.delayMs = 0;
  await expect.poll(() => widthsOf(daemon)).toEqual([0, 0, 0]);
});

test('an instance that our lock cannot see is refused by its heartbeat, and nothing moves', async () => {
  const daemon = await startPigpiod();
  await armed(daemon);
  const config = configFile(daemon.config.replace('127.0.0.1', '::ffff:127.0.0.1'));
  const { code, stderr } = await cli(['safe', '--config', config]);
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining('Another flybridge is already driving these pins'),
  ]);
  expect(widthsOf(daemon)).toEqual([1500, 1500, 1500]);
  expect(daemon.servos).toHaveLength(6);
});

test('with no script slot free it drives, and warns', async () => {
  const daemon = await startPigpiod();
  daemon.scriptSlots = 0;
  const { program } = await armed(daemon);
  expect(program.log).toMatch(/no deadline.*restart pigpiod/);
});

test('auto uses a running daemon, also one that listens on ::1 alone', async () => {
  const daemon = await startPigpiod('::1');
  const { env } = new Board(PI4, PIGPIOD_RUNNING);
  const program = await start({ command: 'run', config: `[output]\nport = ${daemon.port}`, env });
  connectUv4l(program.socketPath);
  await until(() => daemon.widths[13] === 1500, 'pulses');
  expect(program.log).toContain('Chose the pigpiod driver');
});

test('with no daemon, run exits with the cure', async () => {
  const daemon = await startPigpiod();
  await daemon.stop();
  const program = new Program({ command: 'run', config: daemon.config });
  expect(await program.exited).toBe(1);
  expect(program.log).toMatch(/cannot be reached \(ECONNREFUSED\).*enable --now pigpiod/);
});
