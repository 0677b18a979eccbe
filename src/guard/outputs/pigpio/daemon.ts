/** Pulses made by a pigpiod that is already running, on this Pi or another. */
import { pinsOf } from '../../../config/pins.ts';
import type { Channel, Motor } from '../../../protocol/vehicle.ts';
import { messageOf } from '../../../system/errors.ts';
import { type Connection, keepConnected } from '../connection.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { Bridge, commandOf, type Level } from '../motor/bridge.ts';
import { Deadline, findLeftovers } from './daemon-deadline.ts';
import { COMMAND, connectPigpiod, type PigpiodSocket } from './daemon-socket.ts';
import { DUTY_RANGE } from './duty-range.ts';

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

/** Fails only once all are done, so that one refused pin leaves no other running. */
async function allOf(jobs: Promise<unknown>[]): Promise<void> {
  const failure = (await Promise.allSettled(jobs)).find((outcome) => outcome.status === 'rejected');
  if (failure) throw failure.reason;
}

/** One channel's pins. The daemon obeys in order, so nothing waits for an answer before it is sent. */
interface Output {
  /** Ends what a killed client left, and lowers a pin that a cut pulse left high. */
  silence(): Promise<unknown>;
  set(widthUs: number): Promise<unknown>;
}

function servoOutput(socket: PigpiodSocket, { name, pin }: Channel): Output {
  const send = (command: number, value: number): Promise<number> =>
    socket.demand(`${name} (GPIO ${pin})`, command, pin, value);
  return {
    silence: () => allOf([send(COMMAND.SERVO, 0), send(COMMAND.MODES, OUTPUT)]),
    set: (widthUs) => send(COMMAND.SERVO, widthUs),
  };
}

function motorOutput(socket: PigpiodSocket, channel: Channel, motor: Motor): Output {
  const bridge = new Bridge(motor);
  const send = (command: number, pin: number, value: number): Promise<number> =>
    socket.demand(`${channel.name} (GPIO ${pin})`, command, pin, value);
  const setLevel = ({ pin, duty, pulsed }: Level): Promise<number> =>
    pulsed ? send(COMMAND.PWM, pin, Math.round(duty * DUTY_RANGE)) : send(COMMAND.WRITE, pin, duty);
  const lower = (): Promise<number>[] =>
    bridge
      .allLow()
      .flat()
      .map(({ pin }) => send(COMMAND.WRITE, pin, 0));
  return {
    silence: () =>
      allOf([
        ...lower(),
        ...pinsOf(channel)
          .filter(({ pulsed }) => pulsed)
          .flatMap(({ pin }) => [send(COMMAND.PRS, pin, DUTY_RANGE), send(COMMAND.PFS, pin, motor.hz)]),
      ]),
    async set(widthUs): Promise<void> {
      try {
        await allOf(bridge.stepsTo(commandOf(channel, widthUs)).flat().map(setLevel));
      } catch (error) {
        await Promise.allSettled(lower());
        bridge.doubt();
        throw error;
      }
    },
  };
}

async function takeOver(socket: PigpiodSocket, { config, log }: DriverContext): Promise<Connection> {
  const { channels } = config.vehicle;
  const outputs = channels.map((channel) =>
    channel.motor ? motorOutput(socket, channel, channel.motor) : servoOutput(socket, channel),
  );
  const leftovers = await findLeftovers(socket, channels);
  await allOf(outputs.map((output) => output.silence()));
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
      failed = true;
      await allOf(
        outputs.map(async (output, i) => {
          if (writtenUs[i] === widthsUs[i]) return;
          writtenUs[i] = undefined;
          await output.set(widthsUs[i] ?? 0);
          writtenUs[i] = widthsUs[i];
        }),
      );
      failed = false;
    },
    async check(): Promise<void> {
      await (deadline ? deadline.feed() : socket.ask(COMMAND.PIGPV));
    },
    async close(): Promise<void> {
      try {
        await allOf(outputs.filter((_, i) => channels[i]?.motor).map((output) => output.silence()));
        // After a failed write the script stays, to have one more try.
        if (!failed) await deadline?.remove();
      } finally {
        socket.end();
      }
    },
  };
}
