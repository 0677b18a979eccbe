/** config.txt and cmdline.txt. One card boots on every Pi, so each model gets its own lines. */
import type { Config } from '../../config/load.ts';
import { PI5_OVERLAY, pwmTable } from '../../guard/outputs/pwm/boards.ts';
import { type BootPlan, edit, overlaysFor, tableChannels } from './boot-settings.ts';
import type { CardSystem } from './card-system.ts';
import { PI5_OVERLAY_FILE } from './layout.ts';
import type { Mounted } from './mounted.ts';
import { write } from './steps.ts';

const BEGIN = '# From here to the next mark, "flybridge card" wrote this and will replace it.';
const END = '# End of what "flybridge card" wrote.';
const OLDER_MODELS = ['pi02', 'pi3', 'pi4'];
const UART_PINS = [14, 15];

function withBlock(text: string, lines: Record<string, string[]>): string {
  const [from, to] = [text.indexOf(BEGIN), text.indexOf(END)];
  const rest = from >= 0 && to > from ? text.slice(0, from) + text.slice(to + END.length).trimStart() : text;
  const sections = Object.entries(lines).flatMap(([model, own]) =>
    own.length > 0 ? [`[${model}]`, ...own] : [],
  );
  return sections.length === 0
    ? rest
    : [`${rest.trimEnd()}\n`, BEGIN, ...sections, '[all]', END, ''].join('\n');
}

export function planPiBoot(card: CardSystem, boot: Mounted, config: Config, pi5Overlay: Buffer): BootPlan {
  const { driver, device = '' } = config.output;
  const plan: BootPlan = { steps: [], warnings: [] };

  const pwmLines = (kind: 'pi' | 'pi5', models: string, otherwise: string): string[] => {
    const { overlays, without } = overlaysFor(pwmTable({ kind, model: '' }), tableChannels(config));
    if (without.length === 0 && overlays.length <= 1) return overlays.map((name) => `dtoverlay=${name}`);
    const why =
      without.length > 0
        ? `GPIO ${without.join(', ')} has no hardware PWM`
        : 'no one overlay has all these pins';
    plan.warnings.push(`On ${models} the service will not start with this config: ${why}. ${otherwise}`);
    return [];
  };
  const pi5 = pwmLines('pi5', 'a Pi 5', 'Use GPIO 12 to 15, a PCA9685 or a flight controller.');
  const older =
    driver === 'auto' && card.has('libpigpio1')
      ? []
      : pwmLines(
          'pi',
          'a Pi 3, 4 or Zero 2',
          'Use GPIO 12 and 13, a PCA9685, a flight controller, or an image with pigpio.',
        );
  // Their headphone socket is made with the same two PWM channels.
  const silence = older.length > 0;
  if (pi5.includes(`dtoverlay=${PI5_OVERLAY}`))
    plan.steps.push(write(boot.path(PI5_OVERLAY_FILE), pi5Overlay));

  const uart = /^\/dev\/(serial0|ttyAMA0)$/.test(device);
  if (uart) {
    pi5.push('dtparam=uart0=on');
    // Bluetooth has the better of the two UARTs.
    older.push('enable_uart=1', 'dtoverlay=disable-bt');
    if (device === '/dev/serial0')
      plan.warnings.push(
        'On a Pi 5 /dev/serial0 is the debug socket. For GPIO 14 and 15 there, use /dev/ttyAMA0.',
      );
  }
  const lines = {
    all: driver === 'pca9685' ? ['dtparam=i2c_arm=on'] : [],
    ...Object.fromEntries(OLDER_MODELS.map((model) => [model, older])),
    pi5,
  };
  plan.steps.push(
    ...edit(boot, 'config.txt', (text) =>
      withBlock(silence ? text.replace(/^dtparam=audio=on\s*?$/gm, '#$&') : text, lines),
    ),
  );

  const onHeader = ['auto', 'pwm', 'pigpio', 'pigpiod'].includes(driver);
  if (uart || (onHeader && config.vehicle.channels.some(({ pin }) => UART_PINS.includes(pin as number))))
    plan.steps.push(
      ...edit(boot, 'cmdline.txt', (text) => text.replace(/\bconsole=(serial0|ttyAMA0|ttyS0)\S* ?/g, '')),
    );
  return plan;
}
