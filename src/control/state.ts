import type { Command, Frame, Phase, Reason, Refusal } from '../protocol/messages.ts';
import type { Vehicle } from '../protocol/vehicle.ts';
import { positionsAt } from './carry.ts';
import { leftFlying } from './flight.ts';
import { allowedPower } from './power.ts';

export type FaultReason = Extract<Reason, 'driver' | 'sensor'>;

export type ControlEvent =
  | { type: 'tick' }
  | { type: 'join'; peer: number; plain: boolean; mayPilot: boolean; mayStop?: boolean }
  | { type: 'leave'; peer: number }
  | { type: 'frame'; peer: number; frame: Frame }
  /** A plain peer's message. With no keys and no command it is only a heartbeat. */
  | { type: 'keys'; peer: number; keys: string[]; command?: Command }
  | { type: 'trim'; peer: number; channel: string; us: number }
  /** The share of its travel that each motor keeps. */
  | { type: 'power'; peer: number; share: number }
  | { type: 'disarm'; reason: Reason }
  /** Disarms, and bars arming until the same reason comes with a null detail. */
  | { type: 'fault'; reason: FaultReason; detail: string | null }
  /** What a flight controller says of itself. Null when that cannot be told. */
  | { type: 'controller'; armed: boolean | null }
  /** The share of its travel that each named channel keeps. The others keep all of it. */
  | { type: 'derate'; travel: Record<string, number> };

/** What the pilot is doing right now. */
export type PilotInput = Pick<Frame, 'held' | 'pulls' | 'axes' | 'levers' | 'masked' | 'switches'>;

export interface Peer {
  plain: boolean;
  mayPilot: boolean;
  mayStop: boolean;
  /** When the peer was last known to be there: the newest echoed tick, or a plain message's arrival. */
  heardAtMs: number | null;
  /** The newest frame. New presses are counted against it. */
  frame: Frame | null;
  frameAtMs: number;
  seq: number | null;
  stops: number;
  /** When a plain peer last sent the arm key. */
  armKeyAtMs: number | null;
  refused: Refusal | null;
  refusedDetail?: string | undefined;
  lost: number;
  late: number;
  /** Once it has shown itself to be a program. A plain one's last command is kept here. */
  script?: { commandedAtMs: number; command?: Command | undefined } | undefined;
  /** A plain peer that someone has stopped or passed over, or that came while scripts were barred. */
  overruled?: true | undefined;
}

/** Plain data, never changed in place, so that it can be recorded and replayed. */
export interface ControlState {
  phase: Phase;
  reason: Reason;
  detail: string | null;
  peers: Readonly<Record<number, Peer>>;
  pilot: number | null;
  /** False until the first pilot connects. */
  live: boolean;
  faults: Partial<Record<FaultReason, string>>;
  input: PilotInput;
  /** Plain peers send no releases, so each of their keys lets go at its time. */
  releasesAtMs: Readonly<Record<string, number>>;
  /** The keys of the plain pilot's last message. */
  lastKeys: readonly string[];
  /** For each control: a step control's offset in µs, or a switch's position. */
  positions: readonly number[];
  /** By control: where a switch's lever last was in this drive. A failsafe or a lost focus hides it for a while. */
  seenLevers: Readonly<Record<number, number>>;
  /** By control: the value of a motor's lever once it has taken over. A parked one's is in `positions`. */
  levers: Readonly<Record<number, number | 'parked' | undefined>>;
  /** By control: the value that a lever was parked at. If it is not known, the whole position is the lever's. */
  parkedAt?: Readonly<Record<number, number>> | undefined;
  /** By control: a stay-put throttle that is held at rest until its stick is centred. */
  detents?: Readonly<Record<number, boolean>> | undefined;
  failsafeSinceMs: number;
  /** In failsafe, when the current run of fresh frames began. */
  recoveringSinceMs: number | null;
  /** Someone has stopped it, so a plain peer does not arm by connecting. */
  stopHolds: boolean;
  /** Unset until the first script connects. Barred from a person's Stop or arming, until a person allows them. */
  scripts?: 'allowed' | 'barred' | undefined;
  /** Counts the Stops that a flight controller must be told of. */
  kills: number;
  /** While disarmed: the aircraft may still be flying. */
  airborne: boolean;
  controllerArmed: boolean | null;
  trimsUs: Readonly<Record<string, number>>;
  travel: Readonly<Record<string, number>>;
  /** The power limit. Without one, motors have all their travel. */
  power?: number | undefined;
  /** By channel name: when a reverse began that an ESC takes as a brake at first. Only while armed. */
  backSinceMs?: Readonly<Record<string, number>> | undefined;
  /** The widths before rounding, so that a slow rate limit still gets somewhere. */
  exactUs: readonly number[];
  widthsUs: readonly number[];
  atMs: number;
}

/** What an agent inherits from the one that it replaces. */
export interface Inheritance {
  widthsUs?: readonly number[];
  trimsUs?: Record<string, number>;
  reason?: Reason;
  /** The last armed widths, unless a Stop has come since. */
  leftAtUs?: readonly number[] | undefined;
  stopHolds?: boolean | undefined;
  scripts?: ControlState['scripts'];
  power?: number | undefined;
}

export function initialState(vehicle: Vehicle, nowMs: number, from: Inheritance = {}): ControlState {
  const widthsUs = from.widthsUs ?? vehicle.channels.map(() => 0);
  const trimsUs = from.trimsUs ?? {};
  const positions = positionsAt(vehicle, from.leftAtUs ?? widthsUs, trimsUs);
  return {
    phase: 'disarmed',
    reason: from.reason ?? 'start',
    detail: null,
    peers: {},
    pilot: null,
    live: widthsUs.some((width) => width !== 0),
    faults: {},
    input: {},
    releasesAtMs: {},
    lastKeys: [],
    positions,
    seenLevers: {},
    // Any throttle that the last agent left may have been a lever's.
    levers: Object.fromEntries(vehicle.controls.flatMap(({ motor }, i) => (motor ? [[i, 'parked']] : []))),
    failsafeSinceMs: 0,
    recoveringSinceMs: null,
    stopHolds: from.stopHolds ?? false,
    scripts: from.scripts,
    kills: 0,
    airborne: from.leftAtUs !== undefined && leftFlying(vehicle, positions),
    controllerArmed: null,
    trimsUs,
    travel: {},
    power: allowedPower(vehicle, from.power),
    exactUs: widthsUs,
    widthsUs,
    atMs: nowMs,
  };
}

/** A disarmed state, for the same channels with new settings. A held servo stays at its width, even if reversed. */
export function refitted(vehicle: Vehicle, state: ControlState, widthsUs: readonly number[]): ControlState {
  return { ...state, positions: positionsAt(vehicle, widthsUs, state.trimsUs), exactUs: widthsUs, widthsUs };
}
