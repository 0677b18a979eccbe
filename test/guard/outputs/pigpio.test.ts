import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cli, Program, start } from '../../support/program.ts';
import { connectUv4l } from '../../support/uv4l.ts';
import { driverContract } from './contract.ts';
import { MOTOR_PINS, motorContract } from './motor-contract.ts';
import { Board, I2S_ON, PI4, PI5, PIGPIOD_RUNNING } from './stand-ins/board.ts';
import { installWithPigpio, Libpigpio } from './stand-ins/libpigpio.ts';

const config = '[output]\ndriver = "pigpio"\n';
let linked: ReturnType<typeof installWithPigpio>;
let empty: typeof linked;

beforeAll(() => {
  linked = installWithPigpio();
  empty = installWithPigpio(false);
});
afterAll(() => {
  linked?.remove();
  empty?.remove();
});

function launch(library: Libpigpio, board = new Board(PI4)) {
  return { command: 'run', config, bin: linked.bin, env: { ...library.env, ...board.env } } as const;
}

describe('the contract', () => {
  driverContract(() => {
    const library = new Libpigpio();
    return {
      ...launch(library),
      widths: () => [13, 14, 15].map((pin) => library.widthOf(pin)),
      // Its pulses end with the process.
      whenEnded: [0, 0, 0],
      faults: [
        {
          begin: () => library.fail(13),
          end: () => library.fail(13, false),
          says: /roll: pigpio error -2/,
          rollOnly: true,
        },
      ],
    };
  });

  motorContract(() => {
    const library = new Libpigpio();
    return {
      ...launch(library),
      duties: () => MOTOR_PINS.map((pin) => library.dutyOf(pin)),
      leaveHigh: () => library.leaveHigh(MOTOR_PINS),
    };
  });
});

test('auto picks it on a Pi 4, and makes the right C calls from start to SIGTERM with systemd’s SIGCONT', async () => {
  const library = new Libpigpio();
  const program = await start({ ...launch(library), config: '' });
  await connectUv4l(program.socketPath).send('39');
  await program.until(() => library.widthOf(13) === 1510, 'the step');
  program.child.kill('SIGTERM');
  expect(await program.stop('SIGCONT')).toBe(0);
  expect(program.log).toContain('Chose the pigpio driver');
  expect(library.calls).toEqual([
    'gpioCfgInterfaces(3)',
    'gpioInitialise()',
    // Width 0 comes first, since an output would drive whatever level a cut pulse left.
    ...[13, 14, 15].flatMap((pin) => [`gpioServo(${pin}, 0)`, `gpioSetMode(${pin}, 1)`]),
    ...[13, 14, 15].map((pin) => `gpioServo(${pin}, 1500)`),
    'gpioServo(13, 1510)',
    ...[13, 14, 15].map((pin) => `gpioServo(${pin}, 0)`),
    'gpioTerminate()',
  ]);
});

test('a preset from the page opens it again, a failure is only a fault, and signals and "safe" still work', async () => {
  const library = new Libpigpio();
  const program = await start({ ...launch(library), config: `${config}[link]\nplain_timeout_ms = 60000` });
  const choose = async (tree) => {
    const agents = program.all('ready').length;
    expect((await program.api('/api/settings', { method: 'PUT', body: JSON.stringify(tree) })).status).toBe(
      200,
    );
    await program.until(() => program.all('ready').length > agents, 'the next agent');
  };
  library.fail('init');
  await choose({ preset: 'boat' });
  expect(await program.status()).toMatchObject({
    reason: 'driver',
    detail: expect.stringContaining('chosen on the page'),
  });
  library.fail('init', false);
  await choose({ preset: 'car', channels: { throttle: { center: 1520 } } });
  expect(library.widthOf(12)).toBe(0);
  connectUv4l(program.socketPath);
  await program.until(() => library.widthOf(12) === 1520, 'the new rest');
  expect(await program.stop()).toBe(0);
  expect(library.calls.at(-1)).toBe('gpioTerminate()');
  const { stdout } = await cli(
    ['safe', '--config', program.configPath, '--state-dir', program.stateDir],
    launch(library),
  );
  expect(stdout).toBe('Safe: steering=1500 throttle=1520\n');
});

test.each(['SIGINT', 'SIGHUP', 'SIGTTOU', 'SIGALRM'] as const)(
  'our handler for %s runs, though pigpio replaced them all',
  async (signal) => {
    const library = new Libpigpio();
    const program = await start(launch(library));
    connectUv4l(program.socketPath);
    await program.until(() => library.widthOf(15) === 1500, 'pulses');
    for (const harmless of ['SIGURG', 'SIGXFSZ', 'SIGPROF'] as const) program.child.kill(harmless);
    expect(await program.stop(signal)).toBe(0);
    expect(library.calls.slice(-2)).toEqual(['gpioServo(15, 0)', 'gpioTerminate()']);
  },
);

test('with I²S sound on, it is moved off the PCM clock before it starts', async () => {
  const library = new Libpigpio();
  await start(launch(library, new Board(PI4, I2S_ON)));
  expect(library.calls.slice(1, 3)).toEqual(['gpioCfgClock(5, 0, 0)', 'gpioInitialise()']);
});

describe('the same -1 from the library gets its own cause and cure', () => {
  const other = { '/var/run/pigpio.pid': '77\n', '/proc/77/comm': 'python3\n' };
  const asNobody =
    process.getuid() === 0 ? ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'] : [];

  test.each([
    ['a Pi 5', PI5, {}, /cannot work on a Pi 5.*driver = "pwm"/],
    ['not a Pi', 'Orange Pi 5', {}, /not a Raspberry Pi but Orange Pi 5.*flybridge bench/],
    ['pigpiod running', PI4, PIGPIOD_RUNNING, /pigpiod is running \(pid 321\).*disable --now pigpiod/],
    ['another user of the library', PI4, other, /python3 \(pid 77\) is already using pigpio/],
    ['not root, and a stale lock', PI4, { '/var/run/pigpio.pid': '78\n' }, /needs root.*sudo/],
  ])('%s', async (_, model, files, message) => {
    const library = new Libpigpio();
    library.fail('init');
    const program = new Program({ ...launch(library, new Board(model, files)), prefix: asNobody });
    expect(await program.exited).toBe(1);
    expect(program.log).toMatch(message);
    expect(library.calls).toEqual(['gpioCfgInterfaces(3)', 'gpioInitialise()']);
  });
});

test('an empty addon gets a cure in place of its page of warnings', async () => {
  const program = new Program({ ...launch(new Libpigpio()), bin: empty.bin });
  expect(await program.exited).toBe(1);
  expect(program.log).toMatch(/built without libpigpio.*npm rebuild pigpio/);
  expect(program.log).not.toContain('self-register');
});

test('with an empty addon, auto drives a car on a Pi 4 by hardware PWM', async () => {
  const board = new Board(PI4).addChip(0, 'fe20c000.pwm', 2);
  const program = await start({
    ...launch(new Libpigpio(), board),
    bin: empty.bin,
    config: 'preset = "car"',
  });
  await program.untilLog('Chose the pwm driver');
  expect(board.pwm(0, 'pwm1/period')).toBe('20000000');
});
