/** pigpio inside the guard: DMA-timed pulses on any GPIO of a Pi up to the 4. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, messageOf } from '../../../system/errors.ts';
import type { Log } from '../../../system/log.ts';
import { writeChanges } from '../changes.ts';
import { type Driver, type DriverContext, SERVO_HZ } from '../driver.ts';
import { i2sIsOn, loadPigpio, type Pigpio, pigpioObstacle } from './library.ts';

const FRAME_MS = 1000 / SERVO_HZ;
/** pigpio's default step. */
const SAMPLE_US = 5;

export async function openPigpio({ config, log }: DriverContext): Promise<Driver> {
  const pigpio = start(log);
  const { channels } = config.vehicle;
  const pins = channels.map(({ pin }) => new pigpio.Gpio(pin as number, { mode: pigpio.Gpio.OUTPUT }));
  const write = writeChanges(channels, (i, widthUs) => pins[i]?.servoWrite(widthUs));
  return {
    write,
    async close(): Promise<void> {
      // The servos get a few frames of their safe width before the pulses end.
      if (channels.some(({ safe }) => typeof safe === 'number')) await sleep(3 * FRAME_MS);
      try {
        // gpioTerminate stops the DMA wherever it is, which could leave a pin high.
        write(channels.map(() => 0));
      } finally {
        await sleep(FRAME_MS);
        pigpio.terminate();
      }
    },
  };
}

function start(log: Log): Pigpio {
  const pigpio = loadPigpio();
  if (!pigpio) throw new Failure(`pigpio did not start. ${pigpioObstacle()}`);
  if (i2sIsOn()) {
    log.info('I²S sound is on, so pigpio is timed by the PWM block. The headphone jack must stay silent.');
    pigpio.configureClock(SAMPLE_US, pigpio.CLOCK_PWM);
  }
  try {
    pigpio.initialize();
  } catch (error) {
    const unknown = `${messageOf(error)}. If an earlier run was killed it may have leaked GPU memory: reboot.`;
    throw new Failure(`pigpio did not start. ${pigpioObstacle() ?? unknown}`);
  }
  // pigpio now exits on any signal that we do not take back, and systemd follows SIGTERM with SIGCONT.
  process.on('SIGCONT', () => {});
  return pigpio;
}
