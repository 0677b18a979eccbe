/** Pulses made by a pigpiod that is already running, on this Pi or another. */
import { messageOf } from '../../../system/errors.ts';
import { type Connection, keepConnected } from '../connection.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { Deadline, findLeftovers } from './daemon-deadline.ts';
import { COMMAND, connectPigpiod, type PigpiodSocket } from './daemon-socket.ts';

const OUTPUT = 1;

export function openPigpiod(context: DriverContext): Promise<Driver> {
  const connect = async (): Promise<Connection> => {
    const socket = await connectPigpiod(context.config.output);
    try {
      return await takeOver(socket, context);
    } catch (error) {
      socket.end();
      throw error;
    }
  };
  return keepConnected('pigpiod', connect, context);
}

async function takeOver(socket: PigpiodSocket, { config, log }: DriverContext): Promise<Connection> {
  const { channels } = config.vehicle;
  const pins = channels.map(({ name, pin }) => ({ gpio: pin as number, label: `${name} (GPIO ${pin})` }));
  const leftovers = await findLeftovers(socket, channels);
  // The daemon goes on repeating what a killed client left.
  for (const { gpio } of pins) {
    if ((await socket.ask(COMMAND.GPW, gpio)).result > 0) await socket.ask(COMMAND.SERVO, gpio, 0);
  }
  for (const { gpio, label } of pins) await socket.demand(label, COMMAND.MODES, gpio, OUTPUT);
  for (const id of leftovers) await socket.ask(COMMAND.PROCD, id);
  const deadline = await Deadline.install(socket, channels).catch((error: unknown) => {
    log.warn(`pigpiod has no deadline, so its pulses would outlive a killed guard: ${messageOf(error)}`);
  });

  const writtenUs: (number | undefined)[] = [];
  let failed = false;
  return {
    async put(widthsUs): Promise<void> {
      if (deadline && !deadline.live && widthsUs.some(Boolean)) {
        deadline.live = true;
        // It goes out ahead of the first pulse. The next check reports whatever is wrong.
        deadline.feed().catch(() => {});
      }
      const outcomes = await Promise.allSettled(
        pins.map(async ({ gpio, label }, i) => {
          if (writtenUs[i] === widthsUs[i]) return;
          writtenUs[i] = undefined;
          await socket.demand(label, COMMAND.SERVO, gpio, widthsUs[i]);
          writtenUs[i] = widthsUs[i];
        }),
      );
      const failure = outcomes.find((outcome) => outcome.status === 'rejected');
      failed = failure !== undefined;
      if (failure) throw failure.reason;
    },
    async check(): Promise<void> {
      await (deadline ? deadline.feed() : socket.ask(COMMAND.PIGPV));
    },
    async close(): Promise<void> {
      try {
        // After a failed write the script stays, to have one more try.
        if (!failed) await deadline?.remove();
      } finally {
        socket.end();
      }
    },
  };
}
