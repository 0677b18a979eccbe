/** Brings what an older release recorded up to today's shapes. */
import { feedsMotor } from '../../config/vehicle.ts';
import { isLever, stick, WORN_STICK } from '../../control/controls.ts';
import { type ControlState, initialState, type PilotInput } from '../../control/state.ts';
import type { Vehicle } from '../../protocol/vehicle.ts';
import { UsageError } from '../../system/errors.ts';
import { SNAPSHOT_VERSION, type Snapshot } from './format.ts';

/** Version 1 does not say whether a dead band was written out, so this one is taken for the default. */
const DEFAULT_DEADBAND = 0.05;

export function migrateVehicle(vehicle: Vehicle): Vehicle {
  if (vehicle.aircraft !== undefined) return vehicle;
  const quad = vehicle.preset === 'quad';
  return {
    ...vehicle,
    aircraft: quad,
    flightController: quad,
    armingBars: [],
    channels: vehicle.channels.map((channel) => ({ ...channel, lowUs: channel.centerUs })),
    controls: vehicle.controls.map((control, i) => {
      const motor = feedsMotor(vehicle.channels, i);
      return { ...control, motor, stayBand: motor && control.deadband === DEFAULT_DEADBAND ? WORN_STICK : 0 };
    }),
  };
}

export function migrateState(vehicle: Vehicle, { version = 1, control }: Snapshot): ControlState {
  if (version > SNAPSHOT_VERSION)
    throw new UsageError(`its snapshots are in format ${version}. Upgrade flybridge to read it.`);
  if (version === SNAPSHOT_VERSION) return control;

  const {
    releaseAtMs,
    hands: input,
    ...old
  } = control as ControlState & { releaseAtMs: number | null; hands: PilotInput };
  const held = releaseAtMs === null ? [] : (input.held ?? []);
  // A failsafe clears the input, but the pilot's last frame still shows the levers.
  const seen = (old.pilot !== null && old.peers[old.pilot]?.frame) || {};
  return {
    ...initialState(vehicle, old.atMs),
    ...old,
    input,
    peers: Object.fromEntries(
      Object.entries(old.peers).map(([id, peer]) => [id, { ...peer, mayStop: true }]),
    ),
    releasesAtMs: Object.fromEntries(held.map((key) => [key, releaseAtMs ?? 0])),
    lastKeys: held,
    levers: vehicle.controls.map((each) =>
      each.motor && isLever(each, seen) ? stick(each, seen) : undefined,
    ),
    failsafeSinceMs: old.atMs,
  };
}
