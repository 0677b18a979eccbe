/** A flight controller's GPS. Betaflight and INAV lay it out alike, and both repeat the last place after a fix is lost. */
import type { GpsReport } from '../../../pipe/messages.ts';
import type { Fix } from '../../../protocol/telemetry.ts';

const PER_DEGREE = 1e7;
/** The fewest that give a fix. */
const MIN_SATELLITES = 4;
/** INAV's count for a place that it has only reckoned from airspeed and heading. */
const RECKONED = 99;

function report(hasFix: boolean, satellites: number, fix: Fix): GpsReport {
  if (satellites === RECKONED) return { satellites: 0 };
  return hasFix ? { satellites, fix } : { satellites };
}

/** CRSF's frame 0x02. It has no flag for a fix. */
export function crsfGps(payload: Buffer): GpsReport | undefined {
  if (payload.length < 15) return undefined;
  const satellites = payload.readUInt8(14);
  return report(satellites >= MIN_SATELLITES, satellites, {
    lat: payload.readInt32BE(0) / PER_DEGREE,
    lon: payload.readInt32BE(4) / PER_DEGREE,
    speed_m_s: payload.readUInt16BE(8) / 36,
    course: payload.readUInt16BE(10) / 100,
    altitude_m: payload.readInt16BE(12) - 1000,
  });
}

/** The reply to MSP_RAW_GPS. Old firmware leaves out the last two of its 18 bytes. */
export function mspGps(payload: Buffer): GpsReport | undefined {
  if (payload.length < 16) return undefined;
  // Betaflight says 2 for a fix. INAV says 1 for one in two dimensions, and 2 for three.
  return report(payload.readUInt8(0) !== 0, payload.readUInt8(1), {
    lat: payload.readInt32LE(2) / PER_DEGREE,
    lon: payload.readInt32LE(6) / PER_DEGREE,
    altitude_m: payload.readInt16LE(10),
    speed_m_s: payload.readUInt16LE(12) / 100,
    course: payload.readUInt16LE(14) / 10,
  });
}
