/** pigpio inside the guard: DMA-timed pulses on any GPIO of a Pi up to the 4. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Gpio } from 'pigpio';
import { pinNumbers, pinsOf } from '../../../config/pins.ts';
import { Failure, messageOf } from '../../../system/errors.ts';
import type { Log } from '../../../system/log.ts';
import { directWriter } from '../direct.ts';
import { type Driver, type DriverContext, SERVO_HZ } from '../driver.ts';
import { Bridge } from '../motor/bridge.ts';
import { DUTY_RANGE } from './duty-range.ts';
import { i2sIsOn, loadPigpio, type Pigpio, pigpioObstacle } from './library.ts';

const FRAME_MS = 1000 / SERVO_HZ;
/** pigpio's default step. */
const SAMPLE_US = 5;

/** Signals that mean nothing to us. pigpio exits on any that we do not take back. */
const HARMLESS_SIGNALS = ['SIGCONT', 'SIGURG', 'SIGXFSZ', 'SIGPROF'] as const;

export async function openPigpio(context: DriverContext): Promise<Driver> {
  const pigpio = start(context.log);
  const { channels } = context.config.vehicle;
  const gpios = new Map(pinNumbers(channels).map((pin) => [pin, new pigpio.Gpio(pin)]));
  const gpio = (pin: number | undefined): Gpio => gpios.get(pin as number) as Gpio;

  // A pulse that was cut leaves its pin high, and making that an output does not lower it.
  for (const { motor } of channels)
    for (const { pin } of motor ? new Bridge(motor).allLow().flat() : []) gpio(pin).digitalWrite(0);
  for (const channel of channels) {
    if (!channel.motor) gpio(channel.pin).servoWrite(0).mode(pigpio.Gpio.OUTPUT);
    else
      for (const { pin, pulsed } of pinsOf(channel))
        if (pulsed) gpio(pin).pwmRange(DUTY_RANGE).pwmFrequency(channel.motor.hz);
  }

  const writer = directWriter(context, {
    setWidth: (pin, widthUs) => gpio(pin).servoWrite(widthUs),
    setLevels(levels): void {
      for (const { pin, duty, pulsed } of levels) {
        if (pulsed) gpio(pin).pwmWrite(Math.round(duty * DUTY_RANGE));
        else gpio(pin).digitalWrite(duty);
      }
    },
  });
  return {
    write: writer.write,
    async close(): Promise<void> {
      // The servos get a few frames of their safe width before the pulses end.
      if (channels.some(({ safe }) => typeof safe === 'number')) await sleep(3 * FRAME_MS);
      try {
        // gpioTerminate stops the DMA wherever it is, which could leave a pin high.
        writer.write(channels.map(() => 0));
        writer.close();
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
  for (const signal of HARMLESS_SIGNALS) process.on(signal, () => {});
  return pigpio;
}
