/** CRSF, as an ExpressLRS or Crossfire receiver speaks it: address, length, type, payload, CRC. */
import type { FlightTelemetry } from '../../protocol/telemetry.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { openFlightLink, type Protocol } from './link.ts';
import { LOW_US } from './order.ts';
import { attitude } from './readings.ts';
import { frameScanner, type Recognise } from './scanner.ts';

const FLIGHT_CONTROLLER = 0xc8;
/** Telemetry may also be addressed to the handset or the transmitter. */
const ADDRESSES = [FLIGHT_CONTROLLER, 0xea, 0xee];
const TYPE = { battery: 0x08, channels: 0x16, attitude: 0x1e, mode: 0x21 };
const CHANNELS = 16;
const BITS = 11;
const MAX_LENGTH = 62;

export function crc8(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 0xd5 : 0)) & 0xff;
  }
  return crc;
}

/** Sixteen 11-bit values, least significant bit first. */
export function channelsFrame(ticks: readonly number[]): Buffer {
  const body = Buffer.alloc(1 + (CHANNELS * BITS) / 8);
  body[0] = TYPE.channels;
  let pending = 0;
  let pendingBits = 0;
  let at = 1;
  for (const value of ticks) {
    pending |= value << pendingBits;
    for (pendingBits += BITS; pendingBits >= 8; pendingBits -= 8, pending >>= 8) body[at++] = pending & 0xff;
  }
  return Buffer.from([FLIGHT_CONTROLLER, body.length + 1, ...body, crc8(body)]);
}

const recognise: Recognise = (bytes) => {
  const [address = 0, length] = bytes;
  if (!ADDRESSES.includes(address)) return 'noise';
  if (length === undefined) return 'incomplete';
  if (length < 2 || length > MAX_LENGTH) return 'noise';
  if (bytes.length < length + 2) return 'incomplete';
  return crc8(bytes.subarray(2, length + 1)) === bytes[length + 1] ? length + 2 : 'noise';
};

function decode(type: number | undefined, payload: Buffer): FlightTelemetry | undefined {
  if (type === TYPE.battery && payload.length >= 8) {
    const [volts, amps] = [payload.readUInt16BE(0) / 10, payload.readInt16BE(2) / 10];
    return { battery: { volts, amps, used_mah: payload.readUIntBE(4, 3), percent: payload.readUInt8(7) } };
  }
  if (type === TYPE.attitude && payload.length >= 6) {
    const degrees = (at: number): number => (payload.readInt16BE(at) / 1e4) * (180 / Math.PI);
    return attitude(degrees(2), degrees(0), degrees(4));
  }
  const mode = type === TYPE.mode && /^([ -~]+)\0/.exec(payload.toString('latin1'))?.[1];
  return mode ? { mode } : undefined;
}

export const CRSF: Protocol = {
  baud: 420_000,
  frameHz: 250,
  // An unused AUX goes low: in the middle it could switch on a mode.
  encode: (widthsUs) =>
    channelsFrame(
      Array.from(
        { length: CHANNELS },
        (_, i) => Math.round((((widthsUs[i] ?? LOW_US) - 1500) * 8) / 5) + 992,
      ),
    ),
  converse: (onReading) => ({
    hear: frameScanner(recognise, (frame) => {
      const reading = decode(frame[2], frame.subarray(3, -1));
      if (reading) onReading(reading);
    }),
  }),
};

export function openCrsf(context: DriverContext): Promise<Driver> {
  return openFlightLink(CRSF, context);
}
