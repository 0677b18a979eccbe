/** A script's arguments. Each check throws before anything is sent, and gives a copy that is safe to keep. */
import { AXES, type Axis, type Vehicle } from '../../protocol/vehicle.ts';
import { type Axes, VehicleError } from './types.ts';

function shown(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

/** The link holds the token, so no message repeats it. */
export function checkLink(link: unknown): string {
  const text = String(link).trim();
  try {
    new URL(text);
  } catch {
    throw new VehicleError(
      'bad_link',
      'That is not a link. Give connect() the whole of what "flybridge link" prints.',
    );
  }
  return text;
}

function checkAxis(name: unknown): Axis {
  if (!AXES.includes(name as Axis))
    throw new TypeError(`${shown(name)} is not an axis. They are ${AXES.join(', ')}.`);
  return name as Axis;
}

export function checkAxes(axes: unknown): Axes {
  if (Object.prototype.toString.call(axes) !== '[object Object]')
    throw new TypeError(`setAxes takes an object such as { right_x: 0.5 }, not ${shown(axes)}.`);
  const checked: Axes = {};
  for (const [name, value] of Object.entries(axes as object)) {
    const axis = checkAxis(name);
    const wrong = `${axis} must be a number from -1 to 1, not ${shown(value)}.`;
    if (typeof value !== 'number') throw new TypeError(wrong);
    if (!(Math.abs(value) <= 1)) throw new RangeError(wrong);
    checked[axis] = value;
  }
  return checked;
}

export function checkLevers(levers: unknown): Axis[] {
  if (!Array.isArray(levers))
    throw new TypeError(`levers must be a list such as ['left_y'], not ${shown(levers)}.`);
  return [...new Set(levers.map(checkAxis))];
}

/** Gives the position. True is the last. */
export function checkSwitch({ controls }: Vehicle, name: unknown, wanted: unknown): number {
  const switches = controls.filter(({ mode }) => mode === 'switch');
  const control = switches.find((each) => each.name === name);
  if (!control) {
    const known = switches.map((each) => each.name).join(', ') || 'none';
    throw new TypeError(`${shown(name)} is not a switch. This vehicle has ${known}.`);
  }
  const last = control.positionsUs.length - 1;
  const position = typeof wanted === 'boolean' ? Number(wanted) * last : wanted;
  if (typeof position !== 'number' || control.positionsUs[position] === undefined)
    throw new RangeError(
      `${name} takes true, false or a whole number from 0 to ${last}, not ${shown(wanted)}.`,
    );
  return position;
}
