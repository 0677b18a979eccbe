/** From a thermometer's nine bytes to a temperature, or to the reason why there is none. */
import { crc8 } from './ids.ts';

export const SCRATCHPAD_BYTES = 9;

/** A `doubtful` one may be a clone's power-on value, which a true reading can match byte for byte. */
export type Reading = { celsius: number; doubtful?: true } | { problem: string };

const POWER_ON = 0x0550;
const CLONE_POWER_ON = 0x0190;
const WEAK_POWER = 0x07ff;

/** When a genuine part converts a whole degree, bytes 6 and 7 are both 0x10. Clones put other things there. */
function mayBePowerOn(pad: Buffer, sixteenths: number): boolean {
  return [POWER_ON, CLONE_POWER_ON].includes(sixteenths) && pad.readUInt16LE(6) !== 0x1010;
}

export function decodeScratchpad(pad: Buffer): Reading {
  if (pad.length !== SCRATCHPAD_BYTES || pad.every((byte) => byte === 0xff)) return { problem: 'no answer' };
  // These pass the CRC.
  if (pad.every((byte) => byte === 0)) return { problem: 'the data line is held low' };
  if (crc8(pad) !== 0) return { problem: 'bad CRC' };
  const sixteenths = pad.readInt16LE(0);
  // A conversion that really finds 85 °C sets byte 6 to 0x10.
  if (sixteenths === POWER_ON && pad[6] === 0x0c) return { problem: 'power-on value' };
  if (sixteenths === WEAK_POWER) return { problem: 'too little power' };
  // Below 12 bits of resolution the lowest bits are undefined.
  const undefinedBits = 3 - ((pad.readUInt8(4) >> 5) & 3);
  const celsius = ((sixteenths >> undefinedBits) << undefinedBits) / 16;
  // Its rating ends at 125 °C, but a little more is a hot motor and must not pass for a fault.
  if (celsius < -55 || celsius >= 128) return { problem: 'out of range' };
  return mayBePowerOn(pad, sixteenths) ? { celsius, doubtful: true } : { celsius };
}

/** The text of sysfs `w1_slave`. Unlike `temperature` it shows the bytes, which tell the two 85 °C apart. */
export function decodeW1Slave(text: string): Reading {
  const bytes = /^((?:[0-9a-f]{2} ){9}): crc=/.exec(text)?.[1];
  if (bytes === undefined) return { problem: 'no answer, or bad CRC' };
  return decodeScratchpad(Buffer.from(bytes.replaceAll(' ', ''), 'hex'));
}
