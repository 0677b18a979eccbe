/** pigpio inside the guard: DMA-timed pulses on any GPIO of a Pi up to the 4. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isRoot } from '../system/accounts.ts';
import { Failure, messageOf } from '../system/errors.ts';
import { detectBoard, readSystemFile } from './board.ts';
import { writeChanges } from './changes.ts';
import type { Driver, DriverContext } from './driver.ts';

type Pigpio = typeof import('pigpio');

/** pigpio's DISABLE_FIFO_IF | DISABLE_SOCK_IF. Left on, anyone on the network could move the pins. */
const NO_FIFO_NO_SOCKET = 3;
const FRAME_MS = 20;

export async function openPigpio({ config }: DriverContext): Promise<Driver> {
  const pigpio = await start();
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

async function start(): Promise<Pigpio> {
  // Without its C library the package prints a page of warnings; ours says the same in two lines.
  const { warn } = console;
  console.warn = () => {};
  let pigpio: Pigpio;
  try {
    pigpio = (await import('pigpio')).default;
    pigpio.configureInterfaces(NO_FIFO_NO_SOCKET);
  } catch {
    throw new Failure(
      `The pigpio addon is missing or was built without libpigpio. ${wrongBoard() ?? REBUILD}`,
    );
  } finally {
    console.warn = warn;
  }
  try {
    pigpio.initialize();
  } catch (error) {
    // The library answers -1 whatever the cause.
    throw new Failure(`pigpio did not start. ${wrongBoard() ?? whyNot(error)}`);
  }
  return pigpio;
}

const REBUILD = 'Install the library ("sudo apt install pigpio"), then run "npm rebuild pigpio".';

function wrongBoard(): string | undefined {
  const { model, kind } = detectBoard();
  if (kind === 'pi5')
    return `pigpio cannot work on a Pi 5, whose pins are on another chip. Set output.driver = "pwm".`;
  if (kind === 'pi') return undefined;
  return `This is not a Raspberry Pi but ${model}. Set another output.driver, or try "flybridge bench".`;
}

function whyNot(error: unknown): string {
  const holder = Number(readSystemFile('/var/run/pigpio.pid'));
  const name = holder > 0 ? readSystemFile(`/proc/${holder}/comm`)?.trim() : undefined;
  if (name === 'pigpiod') {
    return `pigpiod is running (pid ${holder}). Stop it with "sudo systemctl disable --now pigpiod", or set output.driver = "pigpiod".`;
  }
  if (name) return `${name} (pid ${holder}) is already using pigpio. Stop that program first.`;
  if (!isRoot()) return 'It needs root to reach /dev/mem. Start flybridge with sudo.';
  return `${messageOf(error)}. If an earlier run was killed it may have leaked GPU memory: reboot.`;
}
