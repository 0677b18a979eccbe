/** Devices go by their sysfs names. The wire carries ROMs and master numbers. */

/** DS18B20, DS1822 and DS28EA00, which share a scratchpad format. */
export const THERMOMETER_ID = /^(28|22|42)-[0-9a-f]{12}$/;
export const SLAVE_ID = /^[0-9a-f]{2}-[0-9a-f]{12}$/;

/** What a search reads from a line that is stuck low or noisy. */
export function isPhantom(id: string): boolean {
  return id.startsWith('00-');
}

export const PHANTOM_HINT =
  'The 1-Wire bus shows devices that do not exist (00-…). Check for a 4.7 kΩ pull-up resistor from data to 3.3 V.';

/** The Dallas CRC, x⁸ + x⁵ + x⁴ + 1. It is 0 over bytes that end with their own. */
export function crc8(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8c : crc >> 1;
  }
  return crc;
}

export function slaveId(rom: Buffer): string {
  return `${rom.toString('hex', 0, 1)}-${Buffer.from(rom.subarray(1, 7)).reverse().toString('hex')}`;
}

export function romOf(id: string): Buffer {
  const bytes = [...Buffer.from(id.slice(0, 2), 'hex'), ...Buffer.from(id.slice(3), 'hex').reverse()];
  return Buffer.from([...bytes, crc8(Uint8Array.from(bytes))]);
}

export function masterName(master: number): string {
  return `w1_bus_master${master}`;
}

export function masterNumber(name: string): number | undefined {
  const digits = /^w1_bus_master(\d+)$/.exec(name)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** What is on the bus: the masters, and each slave with its master where that is known. */
export interface Listing {
  masters: Set<number>;
  slaves: Map<string, number | undefined>;
}
