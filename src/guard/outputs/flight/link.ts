/** What CRSF and MSP share: a steady stream of channel frames out, and telemetry back. */
import { setTimeout as sleep } from 'node:timers/promises';
import { VALID_US } from '../../../config/flight-channels.ts';
import { positionSource } from '../../../config/sections/position.ts';
import { nowMs } from '../../../system/clock.ts';
import { type Connection, keepConnected } from '../connection.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { inFlightOrder, LOW_US } from './order.ts';
import type { Protocol } from './protocol.ts';
import { Readings } from './readings.ts';
import { SerialLine } from './serial-line.ts';
import { silenceAdvice } from './silence.ts';

const TELEMETRY_MS = 100;

export async function openFlightLink(protocol: Protocol, context: DriverContext): Promise<Driver> {
  const { config, log, onTelemetry } = context;
  const [lowUs, highUs] = VALID_US;
  for (const { name, minUs, maxUs } of config.vehicle.channels) {
    if (minUs < lowUs || maxUs > highUs)
      log.warn(
        `${name} is kept within ${lowUs} to ${highUs} µs, which is all that a flight controller accepts.`,
      );
  }
  const readings = new Readings(nowMs());
  const driver = await keepConnected(
    'The flight controller',
    () => connect(protocol, context, readings),
    context,
  );
  let silent = false;
  const timer = setInterval(() => {
    const news = readings.news(nowMs());
    if (!news) return;
    // Not a fault: a flight controller with its telemetry off still obeys.
    if (news.silent && !silent) log.warn(silenceAdvice(protocol, config.output));
    if (!news.silent && silent) log.info(`The flight controller answers on ${config.output.device}.`);
    silent = news.silent === true;
    onTelemetry(news);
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
  const withGps = positionSource(config) === 'controller';
  const { hear, question } = protocol.converse((reading) => readings.add(reading, nowMs()), withGps);
  const line = await SerialLine.open(device as string, baud, hear);
  const asking = setInterval(() => line.send(question()), protocol.questionMs);
  let frame: Buffer | undefined;
  let timer: NodeJS.Timeout | undefined;
  let dueAtMs = 0;

  function encode(widthsUs: readonly number[]): Buffer {
    const usedUs = inFlightOrder(config.vehicle.channels, widthsUs);
    return protocol.encode(Array.from({ length: protocol.channels }, (_, i) => usedUs[i] ?? LOW_US));
  }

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
      frame = widthsUs.includes(0) ? undefined : encode(widthsUs);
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
