/** CRC-8/DVB-S2, which CRSF and MSP version 2 share. */
export function crc8(bytes: Iterable<number>): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 0xd5 : 0)) & 0xff;
  }
  return crc;
}
