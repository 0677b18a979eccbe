/** What is allowed, but may not be what the owner meant. The file still opens. */
import { forwardSide } from '../control/duty.ts';
import { FIRST_REPEAT_MS } from '../control/plain.ts';
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import { chipHz, driverShares } from './driver-shares.ts';
import { STICKS } from './flight-channels.ts';
import type { Written } from './inherit.ts';
import { PRESETS } from './presets.ts';
import type { Problem } from './problem.ts';
import type { Settings } from './schema.ts';
import type { ChannelTable } from './sections/channels.ts';
import { isFlightDriver } from './sections/output.ts';
import { remoteWarnings } from './sections/remote.ts';
import { restIsUnstated } from './vehicle.ts';

/** A forward-only ESC stands still at this width and below. */
const LOW_END_US = 1000;
const MOTOR_NAME = /(^|[_-])(motors?|esc|engine|thrust(er)?|throttle|prop(eller)?|gas)\d*($|[_-])/i;

/** Whether `safe` and `center` name two different widths as the one where this motor stands still. */
export function hasTwoRests({ throttle, safe, centerUs }: Channel): boolean {
  return throttle && typeof safe === 'number' && safe !== centerUs && Math.max(safe, centerUs) > LOW_END_US;
}

/** Doubts in which one reading would run a motor. */
export function* findArmingBars(vehicle: Vehicle, written: Written): Generator<Problem> {
  const direct = vehicle.aircraft && !vehicle.flightController;
  for (const { name, lowUs, centerUs, safe, throttle } of direct ? vehicle.channels : []) {
    if (!throttle || safe !== 'off' || lowUs === centerUs) continue;
    yield {
      path: ['channels', name, 'center'],
      message:
        `arming is refused, since it is ${centerUs} by default, which is half throttle on most aircraft. ` +
        `Add center = ${lowUs}, or write center = ${centerUs} if the motor reverses.`,
    };
  }
  for (const { name, safe, centerUs } of vehicle.channels.filter(hasTwoRests)) {
    if (written(name, 'center')) continue;
    yield {
      path: ['channels', name, 'safe'],
      message:
        `arming is refused, since safe is ${safe} but center is ${centerUs}, and arming gives center with input off. ` +
        `If the motor stands still at ${safe}, add center = ${safe}. If it stands still at ${centerUs}, set safe = ${centerUs}.`,
    };
  }
}

export function* findWarnings(settings: Settings, vehicle: Vehicle, written: Written): Generator<Problem> {
  const plainTimeoutMs = settings.link.plain_timeout_ms;
  if (plainTimeoutMs !== undefined && plainTimeoutMs < FIRST_REPEAT_MS) {
    yield {
      path: ['link', 'plain_timeout_ms'],
      message:
        `${plainTimeoutMs} is shorter than a keyboard's pause before it repeats, so a held key will ` +
        `trip the failsafe. Use ${FIRST_REPEAT_MS} or more unless the peer sends a heartbeat.`,
    };
  }
  for (const channel of vehicle.channels) {
    const table = settings.channels[channel.name] as ChannelTable;
    for (const [key, message] of motorWarnings(channel, table, vehicle, written))
      yield { path: ['channels', channel.name, key], message };
  }
  yield* remoteWarnings(settings.remote);
  yield* auxWarnings(settings, vehicle);
  yield* rateWarnings(settings, vehicle, written);
}

function* motorWarnings(
  channel: Channel,
  table: ChannelTable,
  vehicle: Vehicle,
  written: Written,
): Generator<[key: string, message: string]> {
  const { name, safe, minUs, centerUs, maxUs } = channel;
  if (!channel.throttle) {
    if (MOTOR_NAME.test(name) && table.throttle === undefined) {
      yield [
        'throttle',
        "is not set, so this channel has none of a motor's protections. Write throttle = true for a motor, or false for a servo.",
      ];
    }
    return;
  }
  if (hasTwoRests(channel) && written(name, 'center')) {
    yield [
      'safe',
      `safe is ${safe} but center is ${centerUs}. A motor stands still at one of them only: it gets safe ` +
        'after Stop and link loss, and center when armed with hands off. Make them equal unless you mean that.',
    ];
  }
  // No bar: a flight controller itself refuses to arm at half throttle.
  if (vehicle.aircraft && vehicle.flightController && restIsUnstated(name, table, written)) {
    yield [
      'center',
      `is ${centerUs} by default, which is half throttle on most aircraft. Add center = ${minUs}, or write center = ${centerUs} if the motor reverses.`,
    ];
  }
  const [belowUs, aboveUs] = [centerUs - minUs, maxUs - centerUs];
  const backwards = forwardSide(vehicle, channel) < 0;
  if (backwards && table.mode !== 'switch' && belowUs > aboveUs) {
    yield [
      'max',
      `${maxUs} caps backward only, since this motor is reversed: forward goes to min, ${minUs}. ` +
        `To cap forward, set min = ${centerUs - aboveUs}.`,
    ];
  }
}

function* rateWarnings({ output }: Settings, vehicle: Vehicle, written: Written): Generator<Problem> {
  const chip = driverShares({ output, vehicle }).find((share) => share.output.driver === 'pca9685');
  if (!chip) return;
  const hz = chipHz(chip);
  for (const { name, motor } of chip.vehicle.channels) {
    if (!motor || motor.hz === hz || !written(name, 'motor.hz')) continue;
    yield {
      path: ['channels', name, 'motor', 'hz'],
      message: `${motor.hz} is not used. A PCA9685 has one rate, and its other channels need ${hz} Hz.`,
    };
  }
}

function* auxWarnings({ preset, output }: Settings, { channels }: Vehicle): Generator<Problem> {
  if (!isFlightDriver(output)) return;
  const first = channels.find(({ name }) => !STICKS.includes(name));
  if (!first || first.name === 'arm' || !Object.hasOwn(PRESETS[preset].channels, first.name)) return;
  yield {
    path: ['channels', first.name],
    message:
      `goes out on AUX1, where flight controllers usually have their arm switch. Only ${STICKS.join(', ')} ` +
      'go out as sticks. To steer, set enabled = false here and add a channel named yaw or roll.',
  };
}
