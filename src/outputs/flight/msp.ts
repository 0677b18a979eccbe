/** MSP version 1: "$M", a direction, size, command, payload, and the XOR of the last three. */
import type { FlightTelemetry } from '../../protocol/telemetry.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { type Conversation, openFlightLink, type Protocol } from './link.ts';
import { attitude } from './readings.ts';
import { frameScanner, type Recognise } from './scanner.ts';

const STATUS = 101;
const ATTITUDE = 108;
const ANALOG = 110;
const BOX_IDS = 119;
const SET_RAW_RC = 200;
const REPLY = Buffer.from('$M>');

/** The permanent mode ids that Betaflight, Cleanflight and INAV agree on, the most telling first. */
const ARM = 0;
const MODES: readonly [id: number, name: string][] = [
  [27, 'FAILSAFE'],
  [10, 'RTH'],
  [11, 'POSHOLD'],
  [3, 'ALTHOLD'],
  [12, 'MANUAL'],
  [1, 'ANGLE'],
  [2, 'HORIZON'],
];

function checksum(bytes: Iterable<number>): number {
  return [...bytes].reduce((sum, byte) => sum ^ byte, 0);
}

function request(command: number, payload: readonly number[] = []): Buffer {
  const body = [payload.length, command, ...payload];
  return Buffer.from([...Buffer.from('$M<'), ...body, checksum(body)]);
}

const recognise: Recognise = (bytes) => {
  if (REPLY.some((byte, i) => i < bytes.length && bytes[i] !== byte)) return 'noise';
  const length = (bytes[3] ?? 0) + 6;
  if (bytes.length < length) return 'incomplete';
  return checksum(bytes.subarray(3, length)) === 0 ? length : 'noise';
};

function battery(payload: Buffer): FlightTelemetry {
  // Newer Betaflight appends the voltage in hundredths; the first byte stops at 25.5 V.
  const volts = payload.length >= 9 ? payload.readUInt16LE(7) / 100 : payload.readUInt8(0) / 10;
  return { battery: { volts, amps: payload.readInt16LE(5) / 100, used_mah: payload.readUInt16LE(1) } };
}

/** Bit n of the flags stands for the nth id. A star means disarmed, as in CRSF. */
function mode(flags: number, boxIds: readonly number[]): FlightTelemetry {
  const active = boxIds.filter((_, bit) => bit < 32 && (flags >>> bit) & 1);
  const name = MODES.find(([id]) => active.includes(id))?.[1] ?? 'ACRO';
  return { mode: active.includes(ARM) ? name : `${name}*` };
}

function converse(onReading: (reading: FlightTelemetry) => void): Conversation {
  let boxIds: number[] | undefined;
  let asked = 0;
  return {
    hear: frameScanner(recognise, (frame) => {
      const command = frame[4];
      const payload = frame.subarray(5, -1);
      if (command === BOX_IDS) boxIds = [...payload];
      else if (command === ANALOG && payload.length >= 7) onReading(battery(payload));
      else if (command === STATUS && payload.length >= 10 && boxIds)
        onReading(mode(payload.readUInt32LE(6), boxIds));
      else if (command === ATTITUDE && payload.length >= 6)
        onReading(attitude(payload.readInt16LE(0) / 10, payload.readInt16LE(2) / 10, payload.readInt16LE(4)));
    }),
    question(): Buffer {
      // The ids are asked for again and again, because they change when the flight controller is set up anew.
      const round = [ATTITUDE, BOX_IDS, ATTITUDE, STATUS, ATTITUDE, ANALOG, ATTITUDE, STATUS];
      return request(round[asked++ % round.length] as number);
    },
  };
}

export const MSP: Protocol = {
  baud: 115_200,
  frameHz: 50,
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
