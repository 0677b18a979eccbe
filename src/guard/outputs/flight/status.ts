/** A flight controller's mode and armed state, asked for in MSP. Layouts and mode ids differ by firmware. */
import type { FlightTelemetry } from '../../../protocol/telemetry.ts';
import { betaflightBlockers, inavBlockers } from './blockers.ts';

export const FC_VARIANT = 2;
export const BOX_IDS = 119;
const STATUS = 101;
const INAV_STATUS = 0x2000;

/** Permanent mode ids. */
const ARM = 0;
const FAILSAFE = 27;
const RTH = 10;
const BETAFLIGHT_RESCUE = 46;

type Modes = readonly (readonly [id: number, name: string])[];

interface Status {
  modeBits: Buffer;
  blockers?: string[];
}

interface Firmware {
  command: number;
  /** The most telling first. */
  modes: Modes;
  /** Nothing if the reply is too short. */
  read(payload: Buffer): Status | undefined;
  inRescue?(activeIds: readonly number[]): boolean;
}

const PILOTED: Modes = [
  [11, 'POSHOLD'],
  [3, 'ALTHOLD'],
  [12, 'MANUAL'],
  [1, 'ANGLE'],
  [2, 'HORIZON'],
];

/** What every descendant of MultiWii agrees on. */
const ANY_FIRMWARE: Firmware = {
  command: STATUS,
  modes: [[FAILSAFE, 'FAILSAFE'], [RTH, 'RTH'], ...PILOTED],
  read: (payload) => (payload.length >= 10 ? { modeBits: payload.subarray(6, 10) } : undefined),
};

const BETAFLIGHT: Firmware = {
  command: STATUS,
  modes: [[FAILSAFE, 'FAILSAFE'], [BETAFLIGHT_RESCUE, 'RTH'], ...PILOTED],
  read(payload): Status | undefined {
    // Byte 15 counts further mode bytes. After them come the number of arming flags, and the flags.
    const end = 16 + ((payload[15] ?? 0) & 0x0f);
    if (payload.length < end + 5) return ANY_FIRMWARE.read(payload);
    return {
      modeBits: Buffer.concat([payload.subarray(6, 10), payload.subarray(16, end)]),
      blockers: betaflightBlockers(payload.readUInt32LE(end + 1), payload.readUInt8(end)),
    };
  },
  inRescue: (activeIds) => activeIds.includes(BETAFLIGHT_RESCUE),
};

const INAV: Firmware = {
  command: INAV_STATUS,
  modes: [
    [FAILSAFE, 'FAILSAFE'],
    [RTH, 'RTH'],
    [28, 'WAYPOINTS'],
    [36, 'LAUNCH'],
    [53, 'CRUISE'],
    [45, 'COURSEHOLD'],
    ...PILOTED,
  ],
  read: (payload) =>
    payload.length >= 17
      ? { modeBits: payload.subarray(13), blockers: inavBlockers(payload.readUInt32LE(9)) }
      : undefined,
  inRescue: (activeIds) => activeIds.includes(FAILSAFE) && activeIds.includes(RTH),
};

const BY_VARIANT = new Map([
  ['BTFL', BETAFLIGHT],
  ['INAV', INAV],
]);

/** Ask FC_VARIANT and BOX_IDS again and again: they change when the flight controller is set up anew. */
export class StatusReader {
  private firmware = ANY_FIRMWARE;
  private boxIds: number[] | undefined;

  /** The request that this firmware answers with its status. */
  get command(): number {
    return this.firmware.command;
  }

  hear(command: number, payload: Buffer): FlightTelemetry | undefined {
    if (command === FC_VARIANT) this.firmware = BY_VARIANT.get(payload.toString('latin1')) ?? ANY_FIRMWARE;
    if (command === BOX_IDS) this.boxIds = [...payload];
    return command === this.command ? this.decode(payload) : undefined;
  }

  private decode(payload: Buffer): FlightTelemetry | undefined {
    const { read, modes, inRescue } = this.firmware;
    const status = read(payload);
    if (!status || !this.boxIds?.includes(ARM)) return undefined;
    // Bit n stands for the nth id.
    const activeIds = this.boxIds.filter((_, bit) => ((status.modeBits[bit >> 3] ?? 0) >> (bit & 7)) & 1);
    const armed = activeIds.includes(ARM);
    const name = modes.find(([id]) => activeIds.includes(id))?.[1] ?? 'ACRO';
    return {
      // A star means disarmed, as in CRSF.
      mode: armed ? name : `${name}*`,
      armed,
      // Betaflight raises flags in flight too, where they refuse nothing.
      ...(status.blockers && { blockers: armed ? [] : status.blockers }),
      ...(inRescue && { rescue: armed && inRescue(activeIds) }),
    };
  }
}
