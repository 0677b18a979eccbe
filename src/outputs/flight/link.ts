/** What CRSF and MSP share: a steady stream of channel frames out, and telemetry back. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { FlightTelemetry } from '../../protocol/telemetry.ts';
import { nowMs } from '../../system/clock.ts';
import { type Connection, keepConnected } from '../connection.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { inFlightOrder, VALID_US } from './order.ts';
import { Readings } from './readings.ts';
import { SerialLine } from './serial-line.ts';

export interface Protocol {
  baud: number;
  frameHz: number;
  encode(widthsUs: readonly number[]): Buffer;
  /** Called for each connection. */
  converse(onReading: (reading: FlightTelemetry) => void): Conversation;
}

export interface Conversation {
  hear(bytes: Buffer): void;
  /** The next request, where telemetry has to be asked for. */
  question?(): Buffer;
}

const TELEMETRY_MS = 100;
const QUESTION_MS = 50;

export async function openFlightLink(protocol: Protocol, context: DriverContext): Promise<Driver> {
  const { config, log, onTelemetry } = context;
  const [lowUs, highUs] = VALID_US;
  for (const { name, minUs, maxUs } of config.vehicle.channels) {
    if (minUs < lowUs || maxUs > highUs)
      log.warn(
        `${name} is kept within ${lowUs} to ${highUs} µs, which is all that a flight controller accepts.`,
      );
  }
  const readings = new Readings();
  const driver = await keepConnected(
    'The flight controller',
    () => connect(protocol, context, readings),
    context,
  );
  const timer = setInterval(() => {
    const news = readings.news(nowMs());
    if (news) onTelemetry(news);
  }, TELEMETRY_MS);
  return {
    write: (widthsUs) => driver.write(widthsUs),
    close(): Promise<void> {
      clearInterval(timer);
      return driver.close();
    },
  };
}

async function connect(
  protocol: Protocol,
  { config }: DriverContext,
  readings: Readings,
): Promise<Connection> {
  const { device, baud = protocol.baud, frame_hz = protocol.frameHz } = config.output;
  const periodMs = 1000 / frame_hz;
  const { hear, question } = protocol.converse((reading) => readings.add(reading, nowMs()));
  const line = await SerialLine.open(device as string, baud, hear);
  const asking = question && setInterval(() => line.send(question()), QUESTION_MS);
  let frame: Buffer | undefined;
  let timer: NodeJS.Timeout | undefined;
  let dueAtMs = 0;

  function beat(): void {
    timer = undefined;
    if (!frame) return;
    line.send(frame);
    // Timers round to a millisecond, so the rate is kept by the clock. Missed frames are not made up.
    const now = nowMs();
    dueAtMs = (now - dueAtMs > periodMs ? now : dueAtMs) + periodMs;
    timer = setTimeout(beat, dueAtMs - now);
  }

  return {
    async put(widthsUs): Promise<void> {
      // A frame cannot leave one channel out. Silence is what starts the flight controller's own failsafe.
      frame = widthsUs.includes(0)
        ? undefined
        : protocol.encode(inFlightOrder(config.vehicle.channels, widthsUs));
      if (!timer) beat();
    },
    async check(): Promise<void> {
      if (line.broken) throw new Error(line.broken);
    },
    async close(): Promise<void> {
      clearInterval(asking);
      // The safe widths go out a few times, in case one frame is lost.
      if (frame && !line.broken) await sleep(3 * periodMs);
      clearTimeout(timer);
      await line.close();
    },
  };
}
