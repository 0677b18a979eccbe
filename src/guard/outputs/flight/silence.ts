/** Whether anything answers on a flight controller's port, and what to try when nothing does. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../../config/load.ts';
import { nowMs } from '../../../system/clock.ts';
import type { Protocol } from './protocol.ts';
import { SILENT_MS } from './readings.ts';
import { SerialLine } from './serial-line.ts';

export function silenceAdvice(
  protocol: Protocol,
  { device, baud = protocol.baud }: Config['output'],
): string {
  return (
    `Nothing answers on ${device} at ${baud} baud. Check that the flight controller has power, ` +
    `that its TX goes to this board's RX and its RX to TX, and that ${protocol.setUp}.`
  );
}

/** Asks for telemetry until some comes. It sends no channel frame. */
export async function anyAnswer(
  protocol: Protocol,
  { device, baud = protocol.baud }: Config['output'],
): Promise<boolean> {
  let answered = false;
  const { hear, question } = protocol.converse(() => {
    answered = true;
  });
  const line = await SerialLine.open(device as string, baud, hear);
  for (const endMs = nowMs() + SILENT_MS; !answered && nowMs() < endMs; await sleep(protocol.questionMs))
    line.send(question());
  await line.close();
  return answered;
}
