/** What the page may not do to a motor, though the config could. */
import { RESCUE_STICK_US, rescueStick } from '../../control/flight.ts';
import { underCeiling } from '../../control/power.ts';
import type { Vehicle } from '../../protocol/vehicle.ts';

/** Enough to cure an ESC that creeps. A motor's centre is also what it gets after Stop. */
export const MAX_REST_SHIFT_US = 50;

/** `owners` is the same preset or kit with only the config's values. */
export function* motorRuleProblems(owners: Vehicle, wanted: Vehicle): Generator<string> {
  const reachUs = wanted.aircraft ? 0 : MAX_REST_SHIFT_US;
  const [ownersLimits, wantedLimits] = [underCeiling(owners), underCeiling(wanted)];
  for (const [i, channel] of wanted.channels.entries()) {
    const before = owners.channels[i];
    if (!channel.throttle || !before) continue;
    const at = `channels.${channel.name}`;
    const { centerUs, lowUs, minUs, maxUs } = before;
    if (Math.abs(channel.centerUs - centerUs) > reachUs) {
      const allowed = reachUs > 0 ? `${centerUs - reachUs} to ${centerUs + reachUs}` : centerUs;
      yield `${at}.center: ${channel.centerUs} could run the motor with hands off. Allowed from the page: ${allowed}. Write any other in the config.`;
    } else if (Math.abs(channel.lowUs - lowUs) > reachUs) {
      yield `${at}.min: ${lowUs} is what stops this motor, so only the config may change it.`;
    }
    if (wanted.maxPower === undefined) continue;
    // The ceiling is a share of the travel, so more travel would lift it.
    const why = 'would lift the ceiling that settings.max_power_percent sets. Allowed:';
    if (channel.minUs < minUs) yield `${at}.min: ${channel.minUs} ${why} ${minUs} or more.`;
    if (channel.maxUs > maxUs) yield `${at}.max: ${channel.maxUs} ${why} ${maxUs} or less.`;
    const [ceiling, lifted] = [ownersLimits[i], wantedLimits[i]];
    if (
      ceiling &&
      lifted &&
      channel.centerUs !== centerUs &&
      (lifted.minUs < ceiling.minUs || lifted.maxUs > ceiling.maxUs)
    )
      yield `${at}.center: ${channel.centerUs} ${why} ${centerUs}, or bring the end point on that side in.`;
  }
  const stick = owners.channels[rescueStick(owners)];
  if (stick && rescueStick(wanted) === -1)
    yield `channels.${stick.name}.max: Stop needs a stick that reaches ${RESCUE_STICK_US} to end a GPS rescue. Allowed: ${RESCUE_STICK_US} or more.`;
  for (const bar of owners.armingBars) {
    const key = `${bar.split(':')[0]}:`;
    const aboutRest = /\.(safe|center):$/.test(key);
    if (aboutRest && !wanted.armingBars.some((each) => each.startsWith(key)))
      yield `${bar} Only the config can settle that.`;
  }
}
