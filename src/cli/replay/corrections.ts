/** The rules that have been corrected since snapshot version 1, and how to tell that one bears on a step. */
import { controlValue, isLever, REST_TOLERANCE, rawAxis, stick } from '../../control/controls.ts';
import { switchLever } from '../../control/moves.ts';
import { throttleOpen } from '../../control/rest.ts';
import type { ControlEvent, ControlState, PilotInput } from '../../control/state.ts';
import type { Control, Vehicle } from '../../protocol/vehicle.ts';

export interface Replayed {
  vehicle: Vehicle;
  event: ControlEvent;
  before: ControlState;
  state: ControlState;
}

function sentInput({ event }: Replayed): PilotInput {
  return event.type === 'frame' ? event.frame : {};
}

function anyControl({ vehicle }: Replayed, test: (control: Control, i: number) => boolean): boolean {
  return vehicle.controls.some(test);
}

/** Whether control came back in this step with this stay-put control away from rest. */
function carriedOn({ before, state }: Replayed, i: number): boolean {
  return before.phase !== 'armed' && state.phase === 'armed' && state.positions[i] !== 0;
}

const CORRECTIONS: Record<string, (step: Replayed) => boolean> = {
  'a stick that counts as at rest moves nothing': (step) =>
    anyControl(step, (control) => {
      const input = sentInput(step);
      const released = { ...control, stayBand: 0, motor: false, speedUsPerS: 0 };
      return control.mode !== 'switch' && stick(control, input) !== stick(released, input);
    }),
  'arming is refused in more cases': ({ event, state }) =>
    'peer' in event && state.phase === 'disarmed' && Boolean(state.peers[event.peer]?.refused),
  'a held channel carries on from its width': (step) =>
    step.vehicle.channels.some(
      ({ safe, mix }) => safe === 'hold' && mix.some(({ control }) => carriedOn(step, control)),
    ),
  "an aircraft's throttle rides out a blip": (step) =>
    step.vehicle.aircraft && step.before.phase === 'failsafe' && step.state.phase === 'armed',
  'a failsafe that outlasts link.disarm_ms disarms': ({ vehicle, before, state }) =>
    before.phase === 'failsafe' && state.atMs - state.failsafeSinceMs > vehicle.link.disarmMs,
  "each of a plain peer's keys has its own release time": ({ state }) =>
    Object.keys(state.releasesAtMs).some((key) => !state.lastKeys.includes(key)),
  "a switch that drives a motor has a motor's protections": (step) =>
    anyControl(
      step,
      (control, i) =>
        control.mode === 'switch' &&
        control.motor &&
        (step.state.positions[i] !== 0 || rawAxis(control, sentInput(step)) !== undefined),
    ),
  'a centred stick leaves an interlock off': (step) =>
    anyControl(step, (control) => {
      const input = sentInput(step);
      return (
        control.interlock &&
        switchLever(control, input) !== switchLever({ ...control, interlock: false }, input)
      );
    }),
  'an interlock stays off while any motor runs': (step) => {
    const { positions, input } = step.state;
    const wasOpen = (control: Control, i: number): boolean =>
      control.throttle && Math.abs(controlValue(control, positions[i] ?? 0, input)) > REST_TOLERANCE;
    const off = anyControl(step, (control, i) => control.interlock && positions[i] === 0);
    return (
      off &&
      throttleOpen(step.vehicle, positions, step.event.type === 'frame' ? step.event.frame : input) &&
      !anyControl(step, wasOpen)
    );
  },
  'a lever that comes into view takes over with no jump': (step) =>
    anyControl(step, (control, i) => {
      if (!isLever(control, sentInput(step))) return step.state.levers[i] === 'parked';
      if (control.mode === 'switch')
        return (
          control.interlock && step.before.seenLevers[i] === undefined && Boolean(step.state.seenLevers[i])
        );
      return control.motor && step.state.phase === 'armed' && !isLever(control, step.state.input);
    }),
};

export function correctionsAt(step: Replayed): string[] {
  return Object.entries(CORRECTIONS).flatMap(([rule, bears]) => (bears(step) ? [rule] : []));
}
