/** The rules of a channel that has a `motor` or an `esc` table. */
import type { Channel, Vehicle } from '../protocol/vehicle.ts';
import type { ChannelTable } from './sections/channels.ts';
import { isWiring } from './sections/motor.ts';

type KeyProblem = [key: string, message: string];

export function* motorProblems({
  motor,
  pin,
  safe,
  center,
  throttle,
  esc,
}: ChannelTable): Generator<KeyProblem> {
  if (!motor) return;
  if (!isWiring(motor)) {
    yield [
      'motor',
      'these pins are no H-bridge. Allowed: forward, backward and enable; forward and backward; or direction and enable.',
    ];
  } else if (motor.direction !== undefined && motor.stop === 'brake') {
    yield ['motor.stop', 'with one direction pin the board decides how it stops. Remove this key.'];
  }
  if (motor.min_duty > motor.max_duty)
    yield ['motor.min_duty', `${motor.min_duty} is above max_duty. Allowed: ${motor.max_duty} or less.`];
  if (pin !== undefined) yield ['pin', 'a channel has a pin or a motor, not both. Remove one of them.'];
  if (typeof safe === 'number' && safe !== center)
    yield [
      'safe',
      `${safe} would run the motor with nobody in control. Allowed: "off" or ${center}, its center.`,
    ];
  if (throttle === false) yield ['throttle', 'an H-bridge always drives a motor. Remove this key.'];
  if (esc) yield ['esc', 'an H-bridge has no ESC. Use min_duty and rest_ms in its motor table.'];
}

export function* escProblems(channel: Channel, table: ChannelTable, vehicle: Vehicle): Generator<KeyProblem> {
  const { esc, min, center, max } = table;
  if (!esc || table.motor) return;
  if (!channel.throttle) yield ['esc', 'only a motor has an ESC. Add throttle = true.'];
  if (vehicle.aircraft || table.mode === 'switch')
    yield ['esc', 'is not for an aircraft or a switch. Remove it.'];
  const travelUs = Math.min(...[center - min, max - center].filter((spanUs) => spanUs > 0));
  if (esc.start_us > travelUs)
    yield ['esc.start_us', `${esc.start_us} is beyond an end point. Allowed: up to ${travelUs}.`];
  if (esc.brake_ms > 0 && (center === min || center === max))
    yield ['esc.brake_ms', 'a throttle that rests at an end point has no reverse. Remove this key.'];
}
