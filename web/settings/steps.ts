/** What the guide asks about a vehicle, in order. Servos come first, since they cannot drive it off the table. */
import type { Axis, Channel, Control, Vehicle } from '../../src/protocol/vehicle.ts';

export interface Step {
  kind: 'direction' | 'min' | 'max' | 'esc';
  channel: Channel;
  control: Control;
  axis: Axis;
  /** The way to push the axis for a wider pulse. */
  wider: 1 | -1;
  /** The names of all the motors that this control runs. */
  motors: string[];
}

function stepOf({ controls, channels }: Vehicle, channel: Channel, kind: Step['kind']): Step[] {
  const part =
    (channel.throttle && channel.mix.find(({ control }) => controls[control]?.throttle)) || channel.mix[0];
  const control = part && controls[part.control];
  if (!part || !control?.axis || control.mode === 'switch') return [];
  const { axis } = control;
  // A servo's slider stays where it is put, which nothing that runs a motor may do.
  if (!channel.throttle && controls.some((each) => each.motor && each.axis === axis)) return [];
  const motors = channels
    .filter(({ throttle, mix }) => throttle && mix.some((each) => each.control === part.control))
    .map(({ name }) => name);
  return [{ kind, channel, control, axis, wider: channel.reverse === part.weight < 0 ? 1 : -1, motors }];
}

export function stepsOf(vehicle: Vehicle): Step[] {
  // Its channels are a controller's sticks, whose own configurator sets directions and ESCs.
  if (vehicle.flightController) return [];
  const servos = vehicle.channels.filter(({ throttle }) => !throttle);
  const motors = vehicle.channels.filter(({ throttle }) => throttle);
  const reversible = motors.filter(({ minUs, centerUs, maxUs }) => minUs < centerUs && centerUs < maxUs);
  return [
    ...servos.flatMap((channel) =>
      (['direction', 'min', 'max'] as const).flatMap((kind) => stepOf(vehicle, channel, kind)),
    ),
    ...motors.filter(({ motor }) => !motor).flatMap((channel) => stepOf(vehicle, channel, 'esc')),
    ...reversible.flatMap((channel) => stepOf(vehicle, channel, 'direction')),
  ];
}

/** An ESC that is left plugged in takes the calibration's full throttle as an order. */
export function calibrationWords({ channel, motors }: Step): { unplug: string; plugIn: string } {
  if (motors.length < 2) return { unplug: "Unplug the ESC's battery", plugIn: 'plug it in' };
  return {
    unplug: `This runs ${motors.join(' and ')} at once. Unplug every ESC`,
    plugIn: `plug in only ${channel.name}`,
  };
}

const LEFT_QUESTIONS = new Map([
  ['steering', 'Did the wheels turn left?'],
  ['rudder', "Did the rudder's back edge swing left?"],
]);

/** The way that the guide pushes to ask about a direction, and its words. */
export function trialOf({ channel: { name, throttle }, axis }: Step): {
  push: number;
  hold: string;
  question: string;
} {
  if (throttle) {
    const what = name === 'throttle' ? 'it' : `the ${name.replaceAll('_', ' ')} motor`;
    return { push: 0.4, hold: 'Hold to drive forward', question: `Did ${what} drive forward?` };
  }
  if (!axis.endsWith('_x')) return { push: 0.5, hold: 'Hold to move up', question: `Did ${name} move up?` };
  return {
    push: -0.5,
    hold: 'Hold to turn left',
    question: LEFT_QUESTIONS.get(name) ?? `Did ${name} move left?`,
  };
}
