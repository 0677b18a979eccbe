import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { driverContract } from '../../guard/outputs/contract.ts';
import { BIN } from '../../support/program.ts';
import { BOOT_TIMEOUT_MS, boot, type Guest } from '../rig/guest.ts';

let guest: Guest;
beforeAll(async () => {
  guest = await boot({ modules: ['pwmsim npwm=16', 'i2c-dev', 'i2c-stub chip_addr=0x40'] });
}, BOOT_TIMEOUT_MS);
afterAll(() => guest?.stop());

describe('pwm', () => {
  const CHIP = '/sys/class/pwm/pwmchip0';
  const config = '[output]\ndriver = "pwm"\ndevice = "pwmsim"\n';

  /** The states that the kernel has handed to the chip for one channel. */
  function appliedTo(channel: number, log: string) {
    const lines = log.matchAll(
      new RegExp(`apply ${channel} period=(\\d+) duty=(\\d+) polarity=(\\w+) enabled=(\\d)`, 'g'),
    );
    return [...lines].map(([, period, duty, polarity, enabled]) => ({
      period: Number(period),
      duty: Number(duty),
      polarity,
      enabled: enabled === '1',
    }));
  }
  const readLog = () => guest.run('cat /sys/kernel/debug/pwmsim');

  driverContract(async () => {
    // Pin 13 is as a fan script might leave it, pin 14 as a Rockchip starts, and pin 15 is untouched at first.
    await guest.run(`cd ${CHIP}; for n in 13 14; do [ -d pwm$n ] || echo $n > export; done
      echo 100000000 > pwm13/period; echo 50000000 > pwm13/duty_cycle; echo 1 > pwm13/enable
      echo 20000000 > pwm14/period; echo inversed > pwm14/polarity`);
    const failWith = (errno: number) => guest.run(`echo ${errno} > /sys/module/pwmsim/parameters/fail_errno`);
    return {
      machine: guest,
      config,
      async widths() {
        const log = await readLog();
        return [13, 14, 15].map((channel) => {
          const state = appliedTo(channel, log).at(-1);
          expect(state).toMatchObject({ period: 20_000_000, polarity: 'normal' });
          return state.enabled ? state.duty / 1000 : 0;
        });
      },
      faults: [
        { begin: () => failWith(5), end: () => failWith(0), says: /roll: EIO/ },
        {
          // Unexported under us, and taken away for as long as its export file is covered.
          begin: () => guest.run(`mount --bind /dev/full ${CHIP}/export; echo 13 > ${CHIP}/unexport`),
          end: () => guest.run(`umount ${CHIP}/export`),
          says: /roll: ENODEV/,
          rollOnly: true,
        },
      ],
    };
  });

  test('no output was ever disabled while it had a pulse', async () => {
    const log = await readLog();
    const stops = [13, 15].flatMap((channel) =>
      appliedTo(channel, log).filter((_, i, all) => all[i].enabled && all[i + 1]?.enabled === false),
    );
    expect(new Set(stops.map(({ duty }) => duty))).toEqual(new Set([0]));
  });
});

describe('pca9685', () => {
  const config = '[output]\ndriver = "pca9685"\ndevice = "/dev/i2c-0"\n';
  const reset = () => guest.run('i2cset -y 0 0x40 0 0x11');

  driverContract(async () => {
    await reset();
    return {
      machine: guest,
      config,
      async widths() {
        const bytes = (await guest.run(`i2cget -y 0 0x40 ${6 + 4 * 13} i 12`)).split(' ').map(Number);
        // A count is 4.88 µs, and the contract's widths are multiples of 20.
        return [2, 6, 10].map((at) =>
          bytes[at + 1] & 0x10 ? 0 : Math.round(((bytes[at] + 256 * bytes[at + 1]) * 4.88) / 20) * 20,
        );
      },
      faults: [{ begin: reset, end: () => {}, says: /PCA9685 was reset/ }],
    };
  });

  test('it was left awake and push-pull at 50 Hz', async () => {
    expect(await guest.run('for at in 0 1 0xfe; do i2cget -y 0 0x40 $at; done')).toBe('0x20\n0x04\n0x79');
  });

  test('an address where nothing answers gets the cure', async () => {
    await guest.write('/run/wrong.toml', `${config}address = 0x41`);
    const { code, stderr } = await guest.exec(`${process.execPath} ${BIN} safe --config /run/wrong.toml`);
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/0x41 on \/dev\/i2c-0 cannot be reached.*i2cdetect -y 0/),
    ]);
  });
});
