/**
 * MSP version 1: "$M", a direction, size, command, payload, and the XOR of the last three.
 * Version 2, for commands above 255: "$X", a direction, a flag, command, size, payload, and a CRC.
 */
import type { FlightTelemetry } from '../../../protocol/telemetry.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { crc8 } from './crc8.ts';
import { mspGps } from './gps.ts';
import { openFlightLink } from './link.ts';
import type { Conversation, Protocol } from './protocol.ts';
import { attitude, type Reading } from './readings.ts';
import { frameScanner, type Recognise } from './scanner.ts';
import { BOX_IDS, FC_VARIANT, StatusReader } from './status.ts';

const RAW_GPS = 106;
const ATTITUDE = 108;
const ANALOG = 110;
const SET_RAW_RC = 200;
const REPLY_1 = Buffer.from('$M>');
const REPLY_2 = Buffer.from('$X>');
/** Version 2 could announce 64 KB, and noise that did would hold up every reply behind it. */
const MAX_PAYLOAD = 255;

function checksum(bytes: Iterable<number>): number {
  return [...bytes].reduce((sum, byte) => sum ^ byte, 0);
}

function request(command: number, payload: readonly number[] = []): Buffer {
  const body = [payload.length, command, ...payload];
  return Buffer.from([...Buffer.from('$M<'), ...body, checksum(body)]);
}

function question(command: number): Buffer {
  if (command <= 0xff) return request(command);
  const body = [0, command & 0xff, command >> 8, 0, 0];
  return Buffer.from([...Buffer.from('$X<'), ...body, crc8(body)]);
}

function isVersion2(bytes: Buffer): boolean {
  return bytes[1] === REPLY_2[1];
}

const recognise: Recognise = (bytes) => {
  const version2 = isVersion2(bytes);
  if ((version2 ? REPLY_2 : REPLY_1).some((byte, i) => i < bytes.length && bytes[i] !== byte)) return 'noise';
  const header = version2 ? 8 : 5;
  if (bytes.length < header) return 'incomplete';
  const size = version2 ? bytes.readUInt16LE(6) : bytes.readUInt8(3);
  if (size > MAX_PAYLOAD) return 'noise';
  const length = header + size + 1;
  if (bytes.length < length) return 'incomplete';
  return (version2 ? crc8 : checksum)(bytes.subarray(3, length - 1)) === bytes[length - 1] ? length : 'noise';
};

function battery(payload: Buffer): FlightTelemetry {
  // Newer Betaflight appends the voltage in hundredths; the first byte stops at 25.5 V.
  const volts = payload.length >= 9 ? payload.readUInt16LE(7) / 100 : payload.readUInt8(0) / 10;
  return { battery: { volts, amps: payload.readInt16LE(5) / 100, used_mah: payload.readUInt16LE(1) } };
}

function decode(command: number, payload: Buffer): FlightTelemetry | undefined {
  if (command === ANALOG && payload.length >= 7) return battery(payload);
  if (command === ATTITUDE && payload.length >= 6)
    return attitude(payload.readInt16LE(0) / 10, payload.readInt16LE(2) / 10, payload.readInt16LE(4));
  return undefined;
}

function converse(onReading: (reading: Reading) => void, withGps = false): Conversation {
  // The GPS takes turns with the other slow questions. No more is sent, so channel frames keep their room.
  const slow = withGps ? [FC_VARIANT, BOX_IDS, RAW_GPS, ANALOG, RAW_GPS] : [FC_VARIANT, BOX_IDS, ANALOG];
  const status = new StatusReader();
  let asked = 0;
  return {
    hear: frameScanner(recognise, (frame) => {
      const command = isVersion2(frame) ? frame.readUInt16LE(4) : frame.readUInt8(4);
      const payload = frame.subarray(isVersion2(frame) ? 8 : 5, -1);
      const gps = withGps && command === RAW_GPS && mspGps(payload);
      if (gps) return onReading({ gps });
      const reading = decode(command, payload) ?? status.hear(command, payload);
      if (reading) onReading(reading);
    }),
    question(): Buffer {
      const round = slow.flatMap((rare) => [ATTITUDE, rare, ATTITUDE, status.command]);
      return question(round[asked++ % round.length] as number);
    },
  };
}

export const MSP: Protocol = {
  baud: 115_200,
  frameHz: 50,
  questionMs: 50,
  setUp: 'that port has MSP switched on, at this speed',
  channels: 18,
  encode: (widthsUs) =>
    request(
      SET_RAW_RC,
      widthsUs.flatMap((widthUs) => [widthUs & 0xff, widthUs >> 8]),
    ),
  converse,
};

export function openMsp(context: DriverContext): Promise<Driver> {
  return openFlightLink(MSP, context);
}
