/** The agent's codes, in the pilot's words. */

import type { StopTrouble } from '../../src/client/stops.ts';
import type { Reason, Refusal, Tick } from '../../src/protocol/messages.ts';
import type { Vehicle } from '../../src/protocol/vehicle.ts';

export const REASONS: Record<Reason, string> = {
  start: '',
  pilot: '',
  stop: 'Stop was pressed.',
  hidden: "The pilot's tab was hidden.",
  gamepad: 'The gamepad was disconnected.',
  closed: 'The pilot left.',
  takeover: 'The script was stopped.',
  link_timeout: 'The link is down. Outputs are safe.',
  link_recovered: 'The link is back.',
  link_lost: 'The link was down for too long.',
  sensor: 'A sensor reached its limit.',
  driver: 'The output driver failed.',
  agent_frozen: 'flybridge stopped answering on the vehicle, so the outputs went safe.',
  agent_exited: 'flybridge had to restart on the vehicle.',
  settings: 'The settings were changed.',
  shutdown: 'flybridge is shutting down.',
};

/** Where the usual words would be wrong for an aircraft. */
export const AIRCRAFT_REASONS: Partial<Record<Reason, string>> = {
  hidden: "The pilot's tab was hidden, or left full screen.",
  link_timeout: 'The link is down.',
};

export const MAY_BE_FLYING = 'The aircraft may still be flying.';
export const CONTROLLER_DECIDES = "The flight controller's own failsafe decides what it does.";
export const SCRIPT_DRIVES = 'A script is driving.';
export const SCRIPT_PILOT = 'Pilot: a script';
export const SCRIPT_IN_FLIGHT = 'Not armed: that would cut the motors in flight. Press Take over.';
export const WATCH_ONLY = 'Not armed: this link can only watch.';
export const WILL_NOT_ARM = 'The config bars arming.';

export const STOP_TROUBLES: Record<StopTrouble, string> = {
  overdue: 'Stop has not reached the vehicle. Still trying…',
  dropped: 'Stop has not reached the vehicle, and is no longer being sent. Press it again.',
};

export const FLIGHT_ALARMS = {
  rescue: 'Rescue under way: the controller is flying home. To fly it yourself, Retake and move a stick.',
  silent: "Nothing answers on the flight controller's port. Check its power, wiring and port settings.",
};

export const REFUSALS: Record<Refusal, string> = {
  watch_only: 'Not armed: this link can only watch and stop.',
  busy: 'Not armed: someone else is driving.',
  not_at_rest: 'Not armed: centre the sticks and let go of the keys.',
  fault: 'Not armed: the fault has to clear first.',
  config: 'Not armed: the config needs a change.',
  in_flight: 'Not armed: that would cut the motors in flight. Retake it, or press Stop if it has landed.',
  stopped: 'Not armed: someone pressed Stop.',
  barred: 'Not armed: scripts are locked out.',
};

/** Names only what this vehicle has. */
export function notAtRest({ controls }: Vehicle): string {
  const oneWay = controls.filter(
    ({ throttle, mode, belowUs, aboveUs }) => throttle && mode !== 'switch' && belowUs * aboveUs === 0,
  );
  const switches = controls.filter(({ mode, interlock, motor }) => mode === 'switch' && (interlock || motor));
  const also = [
    ...oneWay.map(({ name }) => `${name} down`),
    ...switches.map(({ name }) => `the ${name} switch off`),
  ];
  return also.length > 0
    ? REFUSALS.not_at_rest.replace(/\.$/, `, with ${also.join(' and ')}.`)
    : REFUSALS.not_at_rest;
}

/** For a key or stick that is used when it can move nothing. */
export const HINTS = {
  disarmed: 'Arm first: press Arm or Enter.',
  airborne: 'Press Retake to take control.',
  busy: 'Someone else is driving.',
  script: 'Press Take over first.',
  watching: 'This link cannot drive.',
};

export const PILOTS: Record<Tick['pilot'], string> = {
  you: 'You are the pilot',
  other: 'Another pilot',
  uv4l: 'UV4L is the pilot',
  nobody: 'No pilot',
};

const KEY_LABELS: Record<string, string> = {
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
  Comma: ',',
  Period: '.',
  Slash: '/',
  Semicolon: ';',
  Quote: "'",
  BracketLeft: '[',
  BracketRight: ']',
  Backslash: '\\',
  Backquote: '`',
  Minus: '-',
  Equal: '=',
};
const PAD_LABELS = 'A B X Y LB RB LT RT Back Start L3 R3 ↑ ↓ ← →'.split(' ');

export function keyLabel(code: string): string {
  const pad = /^Pad(\d+)$/.exec(code)?.[1];
  if (pad) return `Pad ${PAD_LABELS[Number(pad)] ?? pad}`;
  return KEY_LABELS[code] ?? code.replace(/^(Key|Digit)/, '').replace(/([a-z])([A-Z\d])/, '$1 $2');
}
