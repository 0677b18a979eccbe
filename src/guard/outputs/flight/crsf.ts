/** CRSF, as an ExpressLRS or Crossfire receiver speaks it: address, length, type, payload, CRC. */
import type { FlightTelemetry } from '../../../protocol/telemetry.ts';
import type { Driver, DriverContext } from '../driver.ts';
import { crc8 } from './crc8.ts';
import { stateInModeText } from './crsf-mode.ts';
import { replyJoiner, requestChunk } from './crsf-tunnel.ts';
import { crsfGps } from './gps.ts';
import { openFlightLink } from './link.ts';
import type { Conversation, Protocol } from './protocol.ts';
import { attitude, type Reading } from './readings.ts';
import { frameScanner, type Recognise } from './scanner.ts';
import { BOX_IDS, FC_VARIANT, StatusReader } from './status.ts';

const FLIGHT_CONTROLLER = 0xc8;
const HANDSET = 0xea;
/** Telemetry may also be addressed to the handset or the transmitter. */
const ADDRESSES = [FLIGHT_CONTROLLER, HANDSET, 0xee];
const TYPE = {
  gps: 0x02,
  battery: 0x08,
  channels: 0x16,
  attitude: 0x1e,
  mode: 0x21,
  mspRequest: 0x7a,
  mspReply: 0x7b,
};
const CHANNELS = 16;
const BITS = 11;
const MAX_LENGTH = 62;
/** After this many requests with no status, the mode text has to tell the state. */
const PATIENCE = 6;

function framed(body: Buffer | readonly number[]): Buffer {
  return Buffer.from([FLIGHT_CONTROLLER, body.length + 1, ...body, crc8(body)]);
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
  return framed(body);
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

/** CRSF's own telemetry has no reason for a refusal to arm, so the status is asked for in MSP. */
function converse(onReading: (reading: Reading) => void, withGps = false): Conversation {
  const status = new StatusReader();
  let asked = 0;
  let unanswered = PATIENCE;
  const join = replyJoiner((command, payload) => {
    const { armed, blockers, rescue } = status.hear(command, payload) ?? {};
    if (!blockers) return;
    unanswered = 0;
    onReading({ armed, blockers, rescue });
  });
  return {
    hear: frameScanner(recognise, (frame) => {
      // A reply's payload starts with the addresses that it is for and from.
      if (frame[2] === TYPE.mspReply) return join(frame.subarray(5, -1));
      const gps = withGps && frame[2] === TYPE.gps && crsfGps(frame.subarray(3, -1));
      if (gps) return onReading({ gps });
      const reading = decode(frame[2], frame.subarray(3, -1));
      if (reading?.mode && unanswered >= PATIENCE)
        onReading({ ...reading, ...stateInModeText(reading.mode) });
      else if (reading) onReading(reading);
    }),
    question(): Buffer {
      unanswered++;
      const round = [FC_VARIANT, status.command, BOX_IDS, status.command];
      const chunk = requestChunk(round[asked++ % round.length] as number);
      return framed([TYPE.mspRequest, FLIGHT_CONTROLLER, HANDSET, ...chunk]);
    },
  };
}

export const CRSF: Protocol = {
  baud: 420_000,
  frameHz: 250,
  questionMs: 100,
  setUp: 'that UART is its serial receiver, set to CRSF with telemetry on',
  channels: CHANNELS,
  encode: (widthsUs) =>
    channelsFrame(widthsUs.map((widthUs) => Math.round(((widthUs - 1500) * 8) / 5) + 992)),
  converse,
};

export function openCrsf(context: DriverContext): Promise<Driver> {
  return openFlightLink(CRSF, context);
}
