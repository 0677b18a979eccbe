/** config.txt and cmdline.txt. One card boots on every Pi, so each model gets its own lines. */
import type { Config } from '../../config/load.ts';
import { pinNumbers } from '../../config/pins.ts';
import { PI5_OVERLAY, type PwmTable, pwmTable } from '../../guard/outputs/pwm/boards.ts';
import { tableChannels } from '../../guard/outputs/pwm/lines.ts';
import { piOverlays, wantedPins } from '../../guard/outputs/pwm/overlays.ts';
import { UsageError } from '../../system/errors.ts';
import { type BootPlan, edit } from './boot-settings.ts';
import type { CardSystem } from './card-system.ts';
import { PI5_OVERLAY_FILE } from './layout.ts';
import type { Mounted } from './mounted.ts';
import type { PiModel } from './pi-models.ts';
import { write } from './steps.ts';
import { headerChannels, wiringLines } from './wiring-lines.ts';

const BEGIN = '# From here to the next mark, "flybridge card" wrote this and will replace it.';
const END = '# End of what "flybridge card" wrote.';
const OLDER_MODELS = ['pi02', 'pi3', 'pi4'];
const UART_PINS = [14, 15];

type Kind = 'pi' | 'pi5';
const KINDS: Record<Kind, { models: string; flag: string }> = {
  pi: { models: 'a Pi 3, 4 or Zero 2', flag: '--board pi4, pi3 or zero2' },
  pi5: { models: 'a Pi 5', flag: '--board pi5' },
};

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

/** The lines that give these models their PWM, or why the service could not start on them. */
function pwmLines(
  kind: Kind,
  card: CardSystem,
  boot: Mounted,
  config: Config,
): { lines: string[]; obstacle?: string } {
  const byPigpio = kind === 'pi' && config.output.driver === 'auto';
  if (byPigpio && card.has('libpigpio1')) return { lines: [] };
  const table = pwmTable({ kind, model: '' }) as PwmTable;
  const { overlays, without } = piOverlays(table, wantedPins(config.vehicle, tableChannels(config)), boot);
  if (without.length === 0) return { lines: overlays.map((name) => `dtoverlay=${name}`) };
  if (byPigpio && card.comesWithPigpio) return { lines: [] };
  const why = boot.has('overlays/pwm-gpio.dtbo')
    ? 'the header has GPIO 0 to 27. Correct the pin'
    : 'this image is too old to have overlays/pwm-gpio.dtbo. Flash a current Raspberry Pi OS, or give a --config for a PCA9685';
  return {
    lines: [],
    obstacle: `On ${KINDS[kind].models} the service would not start: GPIO ${without.join(', ')} has no hardware PWM, and ${why}.`,
  };
}

export interface PiTarget {
  model: PiModel | undefined;
  /** The owner wrote the config, and so for one board. Ours must work on any that the card may meet. */
  ownConfig: boolean;
}

/** Refuses a card that cannot work where it is meant to. Gives what is left as warnings. */
function judge(obstacles: Record<Kind, string | undefined>, { model, ownConfig }: PiTarget): string[] {
  const found = Object.values(obstacles).filter((text) => text !== undefined);
  const onModel = model && obstacles[model === 'pi5' ? 'pi5' : 'pi'];
  if (onModel) throw new UsageError(onModel);
  const fine = (['pi', 'pi5'] as const).find((kind) => !obstacles[kind]);
  if (model || found.length === 0 || (ownConfig && fine)) return found;
  const hint = fine ? [`If this card is for ${KINDS[fine].models}, add ${KINDS[fine].flag}.`] : [];
  throw new UsageError([...found, ...hint].join('\n'));
}

export function planPiBoot(
  card: CardSystem,
  boot: Mounted,
  config: Config,
  pi5Overlay: Buffer,
  target: PiTarget,
): BootPlan {
  const { driver, device = '' } = config.output;
  const { lines: pi5, obstacle: onPi5 } = pwmLines('pi5', card, boot, config);
  const { lines: older, obstacle: onOlder } = pwmLines('pi', card, boot, config);
  const plan: BootPlan = { steps: [], warnings: judge({ pi: onOlder, pi5: onPi5 }, target) };
  if (driver === 'pigpio' && (target.model === 'pi5' || !(card.has('libpigpio1') ?? card.comesWithPigpio))) {
    plan.warnings.push(
      'output.driver = "pigpio" needs a Pi up to the 4 with pigpio installed, which Raspberry Pi OS 13 lacks. "auto" needs neither.',
    );
  }

  // Their headphone socket is made with the same two PWM channels.
  const silence = older.some((line) => line.includes('pwm-2chan'));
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
  const onUartPins = pinNumbers(headerChannels(config)).some((pin) => UART_PINS.includes(pin));
  if (uart || onUartPins)
    plan.commandLine = (text) => text.replace(/\bconsole=(serial0|ttyAMA0|ttyS0)\S* ?/g, '');

  const lines = {
    all: wiringLines(config),
    ...Object.fromEntries(OLDER_MODELS.map((each) => [each, older])),
    pi5,
  };
  const change = (text: string): string => {
    const quiet = silence ? text.replace(/^dtparam=audio=on\s*?$/gm, '#$&') : text;
    // The kernel gives a pin to one device, and the UART would come first.
    const free = onUartPins ? quiet.replace(/^(enable_uart=1|dtparam=uart0(=on)?)\s*?$/gm, '#$&') : quiet;
    return withBlock(free, lines);
  };
  plan.steps.push(...edit(boot, 'config.txt', change));
  return plan;
}
