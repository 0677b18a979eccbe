/** What it means for a motor to be at rest. Every rule that needs to know asks here. */
import type { Channel, Control, Vehicle } from '../protocol/vehicle.ts';
import { controlValue, heldDirection, restTolerance, stick } from './controls.ts';
import { restUs, targetUs } from './mixer.ts';
import type { PilotInput } from './state.ts';

export function hasMotor(vehicle: Vehicle): boolean {
  return vehicle.channels.some((channel) => channel.throttle);
}

/**
 * A motor is at rest when the width asked of it is its rest width, whatever asks: key, stick, lever, switch or
 * mix. Derating and rate limits are left out, since they only delay or shrink a start.
 */
export function runningMotor(
  vehicle: Vehicle,
  positions: readonly number[],
  input: PilotInput,
): Channel | undefined {
  const demand = { positions, input, trimsUs: {}, travel: {} };
  return vehicle.channels.find(
    (channel) => channel.throttle && Math.round(targetUs(vehicle, channel, demand)) !== restUs(channel, {}),
  );
}

/** Whether an interlock must stay off. A throttle may also work an engine's servo, which is no motor channel. */
export function throttleOpen(vehicle: Vehicle, positions: readonly number[], input: PilotInput): boolean {
  const isOpen = (control: Control, i: number): boolean =>
    control.throttle && controlValue(control, positions[i] ?? 0, input) !== 0;
  return runningMotor(vehicle, positions, input) !== undefined || vehicle.controls.some(isOpen);
}

/** What the pilot must let go of before arming, if anything. `positions` are those that the input asks for. */
export function whyNotAtRest(
  vehicle: Vehicle,
  positions: readonly number[],
  input: PilotInput,
): string | undefined {
  const motor = runningMotor(vehicle, positions, input);
  const outcome = motor ? `, so ${motor.name} would run` : '';
  for (const [i, control] of vehicle.controls.entries()) {
    const cause = offRest(control, positions[i] ?? 0, input);
    if (cause) return `${control.name}: ${cause}${outcome}`;
  }
  return motor && `${motor.name} would run`;
}

function offRest(control: Control, position: number, input: PilotInput): string | undefined {
  if (control.mode === 'switch')
    return position > 0 && (control.interlock || control.motor)
      ? `the switch${input.switches?.[control.name] ? '' : ` on ${control.axis}`} is on`
      : undefined;
  if (heldDirection(control, input) !== 0) return 'a key is held';
  return Math.abs(stick(control, input)) > restTolerance(control, input)
    ? `axis ${control.axis} is not at rest`
    : undefined;
}
