/** Finding pigpio, and telling apart the reasons for which it answers -1. Nothing here touches a pin. */
import { createRequire } from 'node:module';
import { isRoot } from '../../../system/accounts.ts';
import { detectBoard, readSystemFile } from '../../../system/board.ts';

export type Pigpio = typeof import('pigpio');

/** pigpio's DISABLE_FIFO_IF | DISABLE_SOCK_IF. Left on, anyone on the network could move the pins. */
const NO_FIFO_NO_SOCKET = 3;

let loaded: Pigpio | undefined;

/** The addon, not yet initialised, unless it is missing or was built without its C library. */
export function loadPigpio(): Pigpio | undefined {
  if (loaded) return loaded;
  // Without its C library the package prints a page of warnings; ours says the same in two lines.
  const { warn } = console;
  console.warn = () => {};
  try {
    const pigpio = createRequire(import.meta.filename)('pigpio') as Pigpio;
    pigpio.configureInterfaces(NO_FIFO_NO_SOCKET);
    loaded = pigpio;
  } catch {
    // An empty addon loads, and throws at its first use.
  } finally {
    console.warn = warn;
  }
  return loaded;
}

/** The live process that has pigpio's lock: there can be one on a machine. */
export function pigpioHolder(): { pid: number; name: string } | undefined {
  const pid = Number(readSystemFile('/var/run/pigpio.pid'));
  const name = pid > 0 ? readSystemFile(`/proc/${pid}/comm`)?.trim() : undefined;
  return name ? { pid, name } : undefined;
}

/** Whether a sound card uses the PCM block, which pigpio would take as its clock. */
export function i2sIsOn(): boolean {
  return readSystemFile('/proc/device-tree/soc/i2s@7e203000/status')?.startsWith('ok') ?? false;
}

/** The cause and the cure, if there is a known reason why pigpio cannot start here. */
export function pigpioObstacle(): string | undefined {
  const { model, kind } = detectBoard();
  if (kind === 'pi5')
    return 'pigpio cannot work on a Pi 5, whose pins are on another chip. Set output.driver = "pwm".';
  const addon = loadPigpio() ? '' : 'The pigpio addon is missing or was built without libpigpio. ';
  if (kind === 'other')
    return `${addon}This is not a Raspberry Pi but ${model}. Set another output.driver, or try "flybridge bench".`;
  const holder = pigpioHolder();
  if (holder?.name === 'pigpiod')
    return `pigpiod is running (pid ${holder.pid}). Stop it with "sudo systemctl disable --now pigpiod", or set output.driver = "pigpiod".`;
  if (addon) {
    return (
      `${addon}Run "sudo apt install pigpio", then either "sudo systemctl enable --now pigpiod" or "npm rebuild pigpio". ` +
      'Where there is no such package, set output.driver to "pwm" (GPIO 12 and 13) or "pca9685".'
    );
  }
  if (holder) return `${holder.name} (pid ${holder.pid}) is already using pigpio. Stop that program first.`;
  return isRoot() ? undefined : 'pigpio needs root to reach /dev/mem. Start flybridge with sudo.';
}
