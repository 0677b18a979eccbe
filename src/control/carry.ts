/** Which controls stay where they were when the pilot gets control again. All others start from rest. */
import type { Channel, Control, Vehicle } from '../protocol/vehicle.ts';
import { spanUs, withinTravel } from './controls.ts';
import { restUs, targetUs } from './mixer.ts';
import type { ControlState } from './state.ts';

/** A plain peer's `connect` arms by itself, and always starts from the centre. */
export type Entry = 'connect' | 'arm' | 'recover' | 'retake' | 'takeover';

export function isArmSwitch(control: Control): boolean {
  return control.mode === 'switch' && (control.interlock || control.name === 'arm');
}

function isHeld({ channels }: Vehicle, i: number): boolean {
  return channels.some(({ safe, mix }) => safe === 'hold' && mix.some(({ control }) => control === i));
}

function carries(vehicle: Vehicle, control: Control, i: number, entry: Entry): boolean {
  if (entry === 'connect') return false;
  if (entry === 'arm') return isHeld(vehicle, i) && !control.motor && !isArmSwitch(control);
  // Switches keep their place through a failsafe: a flight controller's arm switch must not drop in mid-air.
  if (control.mode === 'switch') return true;
  if (!control.motor) return isHeld(vehicle, i);
  // A spring throttle has a position only while its lever is parked, and no key could take that away.
  return vehicle.aircraft && (control.mode === 'step' || entry === 'recover');
}

export function carriedPositions(vehicle: Vehicle, positions: readonly number[], entry: Entry): number[] {
  return vehicle.controls.map((control, i) =>
    carries(vehicle, control, i, entry) ? (positions[i] ?? 0) : 0,
  );
}

/** The control's own channel, as its index. An input has none. */
function channelOf({ channels }: Vehicle, { name }: Control): number {
  return channels.findIndex((channel) => channel.name === name);
}

function towards(channel: Channel, us: number): number {
  return channel.reverse ? -us : us;
}

/** A held servo that its rate limit kept short of its target must not set off again later. */
export function settleHeld(vehicle: Vehicle, draft: ControlState): void {
  draft.positions = vehicle.controls.map((control, i) => {
    const position = draft.positions[i] ?? 0;
    const at = channelOf(vehicle, control);
    const channel = vehicle.channels[at];
    if (channel?.safe !== 'hold' || control.mode !== 'step') return position;
    const shortUs = targetUs(vehicle, channel, draft) - (draft.exactUs[at] ?? 0);
    return withinTravel(control, position - towards(channel, shortUs));
  });
}

/** A throttle that has no channel of its own. Over all its motors, what steers them cancels out. */
function mixedPosition(
  { channels }: Vehicle,
  control: Control,
  i: number,
  widthsUs: readonly number[],
): number {
  const values = channels.flatMap((channel, at) => {
    const weight = channel.mix.find((part) => part.control === i)?.weight;
    const widthUs = widthsUs[at];
    if (!weight || !widthUs || !channel.throttle) return [];
    const offUs = widthUs - channel.centerUs;
    const travelUs = offUs < 0 ? channel.centerUs - channel.minUs : channel.maxUs - channel.centerUs;
    return [offUs && towards(channel, offUs / travelUs / weight)];
  });
  const mean = values.reduce((sum, value) => sum + value / values.length, 0);
  return withinTravel(control, mean * spanUs(control, mean));
}

/** The positions that give these widths, for an agent that knows only what the last one put out. */
export function positionsAt(
  vehicle: Vehicle,
  widthsUs: readonly number[],
  trimsUs: ControlState['trimsUs'],
): number[] {
  return vehicle.controls.map((control, i) => {
    const at = channelOf(vehicle, control);
    if (at === -1 && control.mode === 'step' && control.throttle)
      return mixedPosition(vehicle, control, i, widthsUs);
    const [channel, widthUs] = [vehicle.channels[at], widthsUs[at]];
    if (!channel || !widthUs || control.mode === 'spring') return 0;
    if (control.mode === 'switch') return Math.max(0, control.positionsUs.indexOf(widthUs));
    return withinTravel(control, towards(channel, widthUs - restUs(channel, trimsUs)));
  });
}
