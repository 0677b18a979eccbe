/** The kill switch. Silence only starts a flight controller's failsafe, so a Stop must first say "throttle and arm low". */
import { isArmSwitch } from '../control/carry.ts';
import { RESCUE_STICK_US, rescueStick } from '../control/flight.ts';
import { safeWidthUs } from '../control/limits.ts';
import { restUs } from '../control/mixer.ts';
import type { FlightTelemetry } from '../protocol/telemetry.ts';
import type { Channel, Vehicle } from '../protocol/vehicle.ts';

const KILL_MS = 750;
/** Betaflight ignores the arm switch in a rescue, until frames have been back for 0.5 s and a stick passes 30 %. */
const NUDGE = { fromMs: 600, untilMs: 1500 } as const;
/** A rescue starts after 1.5 s of silence by default, and telemetry tells of it late. */
const RESCUE_AFTER_MS = 1000;

function killWidthUs({ controls }: Vehicle, channel: Channel, lastUs: number): number {
  if (channel.throttle) return channel.lowUs;
  const control = controls.find(({ name }) => name === channel.name);
  const firstUs = control?.positionsUs[0];
  if (control && firstUs && isArmSwitch(control)) return firstUs;
  // One channel without pulses would silence them all.
  return safeWidthUs(channel, lastUs) || (firstUs ?? restUs(channel, {}));
}

export class Kill {
  private readonly stick: number;
  /** Without the nudge. Held channels keep these afterwards, so a held arm switch stays off. */
  readonly lowUs: readonly number[];
  private readonly sinceMs: number;
  private untilMs: number;
  private mayBeInRescue: boolean;

  constructor(
    vehicle: Vehicle,
    fromUs: readonly number[],
    silentMs: number,
    flight: FlightTelemetry,
    nowMs: number,
  ) {
    this.stick = rescueStick(vehicle);
    this.lowUs = vehicle.channels.map((channel, i) => killWidthUs(vehicle, channel, fromUs[i] ?? 0));
    this.sinceMs = nowMs;
    this.untilMs = nowMs + KILL_MS;
    this.mayBeInRescue = flight.rescue === true || (silentMs >= RESCUE_AFTER_MS && flight.armed !== false);
  }

  /** A second Stop draws it out, but does not put off the nudge. */
  again(nowMs: number): void {
    this.untilMs = nowMs + KILL_MS;
  }

  /** Undefined once it is over. */
  widthsUs(flight: FlightTelemetry, nowMs: number): readonly number[] | undefined {
    const ageMs = nowMs - this.sinceMs;
    const due = ageMs >= NUDGE.fromMs && ageMs < NUDGE.untilMs;
    // A controller that is still armed by now has ignored the switch.
    this.mayBeInRescue ||= due && flight.armed === true;
    if (due && this.mayBeInRescue && this.stick !== -1) return this.lowUs.with(this.stick, RESCUE_STICK_US);
    return nowMs < this.untilMs ? this.lowUs : undefined;
  }
}
