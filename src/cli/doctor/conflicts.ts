/** Other users of the pins, ports and clocks that the driver needs. */
import { basename } from 'node:path';
import { isLoopback } from '../../config/address.ts';
import type { Config } from '../../config/load.ts';
import { pinNumbers } from '../../config/pins.ts';
import { type DriverName, trueName } from '../../guard/outputs/choose.ts';
import { i2sIsOn } from '../../guard/outputs/pigpio/library.ts';
import { bootFile, detectBoard, environmentFile, readSystemFile } from '../../system/board.ts';
import type { Finding } from './finding.ts';

const UART_GPIOS = [14, 15];
const I2S_GPIOS = [18, 19, 20, 21];

function consoles(): string[] {
  return [...(readSystemFile('/proc/cmdline') ?? '').matchAll(/(?:^|\s)console=(\w+)/g)].map(
    (match) => match[1] as string,
  );
}

function consoleCure(): string {
  return detectBoard().kind === 'other'
    ? `Set "console=display" in ${environmentFile()}, and reboot.`
    : `Run "sudo raspi-config nonint do_serial_cons 1", or take "console=serial0,115200" out of ${bootFile('cmdline.txt')}, and reboot.`;
}

function* onSerialPort(device: string): Generator<Finding> {
  const topic = 'serial';
  const port = basename(trueName(device));
  const { kind } = detectBoard();
  if (consoles().some((name) => name === port || name === basename(device)))
    yield { level: 'fail', topic, text: `A login console is on ${device}. ${consoleCure()}` };
  else yield { level: 'ok', topic, text: `No console is on ${device}.` };
  if (kind === 'pi' && port === 'ttyS0') {
    const text = `${device} is the mini UART, which loses bytes at speed. Add "dtoverlay=disable-bt" to ${bootFile('config.txt')}, reboot, and use /dev/ttyAMA0.`;
    yield { level: 'warn', topic, text };
  }
  if (kind === 'pi5' && port === 'ttyAMA10') {
    const text = `${device} is the debug connector, not GPIO 14 and 15. For those add "dtparam=uart0=on" to ${bootFile('config.txt')}, reboot, and use /dev/ttyAMA0.`;
    yield { level: 'warn', topic, text };
  }
}

function* onUartPins(pins: readonly number[]): Generator<Finding> {
  const used = pins.filter((pin) => UART_GPIOS.includes(pin)).join(' and ');
  if (!used) return;
  // A Pi 5's default console is on its own connector.
  const onHeader = detectBoard().kind === 'pi5' ? ['ttyAMA0'] : ['serial0', 'ttyAMA0', 'ttyS0'];
  if (consoles().some((name) => onHeader.includes(name))) {
    const text = `A serial console shares GPIO ${used} with the servos, which will twitch. ${consoleCure()} Remove "enable_uart=1" from ${bootFile('config.txt')} too.`;
    yield { level: 'fail', topic: 'serial', text };
  } else yield { level: 'ok', topic: 'serial', text: `No console is on GPIO ${used}.` };
}

function* withSound(driver: DriverName, pins: readonly number[]): Generator<Finding> {
  const topic = 'sound';
  const i2s = i2sIsOn();
  const taken = i2s ? pins.filter((pin) => I2S_GPIOS.includes(pin)) : [];
  if (taken.length > 0) {
    const text = `I²S sound uses GPIO ${taken.join(', ')}. Move that servo, or remove the sound card's overlay from ${bootFile('config.txt')}.`;
    yield { level: 'fail', topic, text };
  }
  if (driver === 'pigpiod' && i2s) {
    const text =
      'I²S sound is on, and pigpiod takes the same PCM clock unless it is started with "-t 0". Add that with "sudo systemctl edit --full pigpiod".';
    yield { level: 'warn', topic, text };
  } else if (driver !== 'pwm') {
    const text = i2s
      ? 'I²S sound is on, so pigpio will be timed by the PWM block.'
      : "No I²S sound needs pigpio's clock.";
    yield { level: 'ok', topic, text };
  }
  if ((driver === 'pwm' || i2s) && readSystemFile('/proc/asound/cards')?.includes('Headphones')) {
    const text = `The headphone jack uses the same PWM block, so any sound would disturb the pulses. Set "dtparam=audio=off" in ${bootFile('config.txt')}, and reboot.`;
    yield { level: 'warn', topic, text };
  }
}

export function* findConflicts(driver: DriverName, { output, vehicle }: Config): Generator<Finding> {
  if (driver === 'crsf' || driver === 'msp') yield* onSerialPort(output.device as string);
  const { kind } = detectBoard();
  const pinsAreGpios = output.device === undefined && driver !== 'pca9685' && isLoopback(output.host);
  if (kind === 'other' || !pinsAreGpios) return;
  const pins = pinNumbers(vehicle.channels);
  yield* onUartPins(pins);
  if (kind === 'pi') yield* withSound(driver, pins);
}
