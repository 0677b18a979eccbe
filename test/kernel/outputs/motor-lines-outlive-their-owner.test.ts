import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MOTOR_PINS, motorContract } from '../../guard/outputs/motor-contract.ts';
import { dutyOf } from '../../guard/outputs/stand-ins/pca9685.ts';
import { BIN } from '../../support/program.ts';
import { BOOT_TIMEOUT_MS, boot, type Guest } from '../rig/guest.ts';

const CHIP = '/sys/class/pwm/pwmchip0';
const LEVELS = '/sys/module/gpiosim/parameters/levels';
const STEADY = [4, 5, 9];
const PULSED = MOTOR_PINS.filter((pin) => !STEADY.includes(pin));

let guest: Guest;
beforeAll(async () => {
  const modules = ['pwmsim npwm=16', 'gpiosim label=pinctrl-rp1', 'i2c-dev', 'i2c-stub chip_addr=0x40'];
  // Only the model is played: the chips are the kernel's own.
  guest = await boot({ modules, files: { '/pi5/proc/device-tree/model': 'Raspberry Pi 5 Model B' } });
  await guest.run('ln -s /dev /sys /pi5');
}, BOOT_TIMEOUT_MS);
afterAll(() => guest?.stop());

async function flybridge(command: string, config: string, typed = '') {
  await guest.write('/run/kit.toml', config);
  return guest.exec(
    `echo '${typed}' | FLYBRIDGE_SYSROOT=/pi5 ${process.execPath} ${BIN} ${command} --config /run/kit.toml`,
  );
}

/** The duty on each pin after every call that the kernel made to either chip. */
async function history() {
  const [pwm, gpio] = (
    await guest.run('cat /sys/kernel/debug/pwmsim; echo @; cat /sys/kernel/debug/gpiosim')
  ).split('@');
  const calls = [
    ...[...pwm.matchAll(/ (\d+) apply (\d+) period=(\d+) duty=(\d+) \S+ enabled=(\d)/g)].map((match) => {
      const [, ns, pin, period, duty, enabled] = match.map(Number);
      return { ns, change: { [pin]: (enabled * duty) / period } };
    }),
    ...[...gpio.matchAll(/(\d+) (\d+)/g)].map(([, ns, levels]) => ({
      ns: Number(ns),
      change: Object.fromEntries(STEADY.map((pin) => [pin, (Number(levels) >> pin) & 1])),
    })),
  ].sort((a, b) => a.ns - b.ns);
  let on = {};
  return calls.map(({ ns, change }) => {
    on = { ...on, ...change };
    return { ms: ns / 1e6, on };
  });
}

async function chipDuties(pins: number[]) {
  const bytes = (await guest.run('i2cget -y 0 0x40 6 i 32; i2cget -y 0 0x40 38 i 32'))
    .split(/\s+/)
    .map(Number);
  return pins.map((pin) => dutyOf(bytes.slice(4 * pin)));
}

describe('kernel PWM with the GPIO character device', () => {
  const lines = STEADY.map((pin) => `gpio_pins.${pin} = { chip = "pinctrl-rp1", line = ${pin} }\n`);

  motorContract(() => ({
    machine: guest,
    config: `[output]\ndriver = "pwm"\ndevice = "pwmsim"\n${lines.join('')}`,
    leaveHigh: () =>
      guest.run(`echo ${STEADY.reduce((bits, pin) => bits | (1 << pin), 0)} > ${LEVELS}; cd ${CHIP}
        for n in ${PULSED.join(' ')}; do [ -d pwm$n ] || echo $n > export
        echo 1000000 > pwm$n/period; echo 1000000 > pwm$n/duty_cycle; echo 1 > pwm$n/enable; done`),
    async duties() {
      const [{ on }, levels] = [(await history()).at(-1), Number(await guest.run(`cat ${LEVELS}`))];
      return MOTOR_PINS.map((pin) => (STEADY.includes(pin) ? (levels >> pin) & 1 : on[pin]));
    },
  }));

  test('a lone direction line changed only when its motor had had no power for a whole period', async () => {
    const states = await history();
    const turns = states.flatMap(({ ms, on }, i) => {
      // The lines that the test itself set high are in no log, so the first entry after that is no turn.
      if (states[i - 1]?.on[9] === undefined || on[9] === states[i - 1].on[9] || on[10] === 1) return [];
      const powered = states.slice(0, i + 1).findLastIndex((state) => state.on[10] > 0);
      return [ms - (states[powered + 1]?.ms ?? Number.POSITIVE_INFINITY)];
    });
    expect(turns.length).toBeGreaterThanOrEqual(3);
    expect(Math.min(...turns)).toBeGreaterThan(1);
  });

  test("a line that is taken gets the cure, and the other motor's lines still go low", async () => {
    await guest.run(`echo ${(1 << 23) | (1 << 24)} > ${LEVELS}; cd /sys/class/gpio
      echo $(($(cat gpiochip*/base) + 17)) > export`);
    const { code, stderr } = await flybridge(
      'safe',
      'kit = "l298n"\noutput = { driver = "pwm", device = "pwmsim" }',
    );
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/left: line 17 or 27 of "pinctrl-rp1" cannot be had \(EBUSY\).*gpioinfo/),
    ]);
    expect(
      await guest.run(`cat ${LEVELS}; cd /sys/class/gpio; echo $(($(cat gpiochip*/base) + 17)) > unexport`),
    ).toBe('0');
  }, 120_000);

  test("a kit's wheels on the header and a servo on a PCA9685 are both made safe", async () => {
    await guest.run(`echo ${(1 << 17) | (1 << 24)} > ${LEVELS}`);
    const config = `kit = "l298n"
      channels.pan = { pin = 12, safe = 1250, driver = "pca9685" }
      output = { driver = "pwm", device = "/dev/i2c-0", pwm_pins = { 12 = { device = "pwmsim", channel = 12 }, 13 = { device = "pwmsim", channel = 13 } } }`;
    const { code, stderr } = await flybridge('safe', config);
    expect(code, stderr).toBe(0);
    expect([await guest.run(`cat ${LEVELS}`), await chipDuties([12])]).toEqual(['0', [256 / 4096]]);
  }, 120_000);
});

describe('pca9685', () => {
  motorContract(() => ({
    machine: guest,
    config: '[output]\ndriver = "pca9685"\ndevice = "/dev/i2c-0"\n',
    leaveHigh: () =>
      guest.run(MOTOR_PINS.map((pin) => `i2cset -y 0 0x40 ${6 + 4 * pin} 0 0x10 0 0 i`).join('\n')),
    duties: () => chipDuties(MOTOR_PINS),
  }));
});
