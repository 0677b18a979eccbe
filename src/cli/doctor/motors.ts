/** What only an H-bridge needs. None of this takes a line, since that would set it. */
import { isLoopback } from '../../config/address.ts';
import type { Config } from '../../config/load.ts';
import { pinsOf } from '../../config/pins.ts';
import type { DriverName } from '../../guard/outputs/choose.ts';
import { chipOf } from '../../guard/outputs/gpio/chips.ts';
import { planDirectionPins } from '../../guard/outputs/gpio/direction-lines.ts';
import { bootFile, detectBoard, readSystemFile } from '../../system/board.ts';
import { attempt, type Finding } from './finding.ts';

/** From reset until something sets them, a Pi pulls GPIO 0 to this one high. */
const LAST_PULLED_UP = 8;
const SPI_GPIOS = [7, 8, 9, 10, 11];

function lookAtLines(config: Config): string {
  const places = planDirectionPins(config).map(
    (pin) => `pin ${pin.pin} is line ${pin.line} of ${chipOf(pin).label}`,
  );
  return `Direction ${places.join(', ')}.`;
}

/** The pins that config.txt has the firmware drive low. */
function lowAtBoot(): number[] {
  const lines = (readSystemFile(bootFile('config.txt')) ?? '').matchAll(/^\s*gpio=([\d,-]+)=op,dl\b/gm);
  return [...lines]
    .flatMap(([, list = '']) => list.split(','))
    .flatMap((range) => {
      const [from = 0, to = from] = range.split('-').map(Number);
      return Array.from({ length: Math.min(64, to - from + 1) }, (_, i) => from + i);
    });
}

function* onPiHeader({ vehicle }: Config): Generator<Finding> {
  const topic = 'motors';
  const uses = vehicle.channels.filter(({ motor }) => motor).flatMap(pinsOf);
  const held = lowAtBoot();
  const high = uses.filter(({ pin, pulsed }) => pulsed && pin <= LAST_PULLED_UP && !held.includes(pin));
  if (high.length > 0) {
    const pins = high.map(({ pin }) => pin);
    const text = `GPIO ${pins.join(' and ')} will be high until flybridge starts, which can run a motor. Add "gpio=${pins.join(',')}=op,dl" to ${bootFile('config.txt')}.`;
    yield { level: 'warn', topic, text };
  } else yield { level: 'ok', topic, text: 'No pin that gives a motor power is left high at boot.' };
  const onSpi = uses.map(({ pin }) => pin).filter((pin) => SPI_GPIOS.includes(pin));
  if (onSpi.length > 0 && readSystemFile('/sys/class/spi_master/spi0/uevent') !== undefined) {
    const text = `SPI is on, and shares GPIO ${onSpi.join(', ')} with a motor. Run "sudo raspi-config nonint do_spi 1", and reboot.`;
    yield { level: 'fail', topic, text };
  }
}

export async function lookAtMotors(driver: DriverName, config: Config): Promise<Finding[]> {
  const { output, vehicle } = config;
  if (driver === 'pca9685' || !vehicle.channels.some(({ motor }) => motor)) return [];
  const hasLines = driver === 'pwm' && vehicle.channels.some(({ motor }) => motor?.enable !== undefined);
  const onPi = detectBoard().kind !== 'other' && output.device === undefined && isLoopback(output.host);
  return [
    ...(hasLines ? [await attempt('gpio', () => lookAtLines(config))] : []),
    ...(onPi ? onPiHeader(config) : []),
  ];
}
