/** Turns the channel and input tables into the vehicle that the control core runs. */
import { WORN_STICK } from '../control/controls.ts';
import type { Channel, Control, Vehicle } from '../protocol/vehicle.ts';
import type { Written } from './inherit.ts';
import { pageKeys } from './page-keys.ts';
import type { Settings } from './schema.ts';
import { type ChannelTable, DEFAULT_CENTER_US, type InputTable } from './sections/channels.ts';
import { resolveMotor } from './sections/motor.ts';
import { isFlightDriver } from './sections/output.ts';

/** An input has no end points, so its steps are measured against the usual travel. */
const INPUT_TRAVEL_US = 500;

export function enabled<Table extends { enabled: boolean }>(
  tables: Record<string, Table>,
): [string, Table][] {
  return Object.entries(tables).filter(([, table]) => table.enabled);
}

export function keyList(keys: string | string[] | undefined): string[] {
  return [keys ?? []].flat();
}

function inputControl(name: string, table: InputTable | ChannelTable): Control {
  const { decrease, increase, toggle } = table.keys;
  return {
    name,
    mode: table.mode,
    keys: { decrease: keyList(decrease), increase: keyList(increase), toggle: keyList(toggle) },
    axis: table.axis === 'none' ? undefined : table.axis,
    speedUsPerS: table.speed,
    stepUs: table.step,
    belowUs: INPUT_TRAVEL_US,
    aboveUs: INPUT_TRAVEL_US,
    expo: table.expo,
    deadband: table.deadband,
    stayBand: 0,
    throttle: table.throttle ?? name === 'throttle',
    motor: false,
    positionsUs: [],
    interlock: false,
  };
}

function channelControl(name: string, table: ChannelTable): Control {
  const spans = [table.center - table.min, table.max - table.center] as const;
  const positions = table.mode === 'switch' ? (table.positions ?? [table.min, table.max]) : [];
  return {
    ...inputControl(name, table),
    belowUs: spans[table.reverse ? 1 : 0],
    aboveUs: spans[table.reverse ? 0 : 1],
    positionsUs: table.reverse ? positions.toReversed() : positions,
    interlock: table.interlock,
  };
}

export function feedsMotor(channels: readonly Pick<Channel, 'throttle' | 'mix'>[], control: number): boolean {
  return channels.some(({ throttle, mix }) => throttle && mix.some((part) => part.control === control));
}

/** A flight controller reads the default `center` as half throttle, unless the owner has said that it is rest. */
export function restIsUnstated(name: string, table: ChannelTable, written: Written): boolean {
  const unstated = table.safe === 'off' && table.center === DEFAULT_CENTER_US && !written(name, 'center');
  return name === 'throttle' && unstated;
}

function lowWidthUs({ safe, min, center }: ChannelTable, aircraft: boolean, unstated: boolean): number {
  // An aircraft's safe width may be one to come down at, which is no stop.
  if (typeof safe === 'number') return aircraft ? Math.min(safe, center) : safe;
  return aircraft && unstated ? min : center;
}

/** Only what the table has, so that a plain servo's channel stays as small as it was. */
function hardwareOf({ driver, motor, esc }: ChannelTable): Pick<Channel, 'driver' | 'motor' | 'esc'> {
  return {
    ...(driver && { driver }),
    ...(motor && { motor: resolveMotor(motor) }),
    ...(esc && { esc: { startUs: esc.start_us, brakeMs: esc.brake_ms, neutralMs: esc.neutral_ms } }),
  };
}

export function resolveVehicle(settings: Settings, written: Written): Vehicle {
  const { preset, kit, output } = settings;
  const serial = isFlightDriver(output);
  const aircraft = settings.aircraft ?? (preset === 'quad' || (serial && preset === 'classic'));
  const tables = enabled(settings.channels);
  const controls = [
    ...tables.filter(([, table]) => !table.mix).map(([name, table]) => channelControl(name, table)),
    ...enabled(settings.inputs).map(([name, table]) => inputControl(name, table)),
  ];
  const channels = tables.map(([name, table]): Channel => {
    const mix = Object.entries(table.mix ?? { [name]: 1 }).map(([source, weight]) => ({
      control: controls.findIndex((control) => control.name === source),
      weight,
    }));
    const throttle =
      table.throttle ?? (name === 'throttle' || mix.some(({ control }) => controls[control]?.throttle));
    return {
      name,
      pin: table.pin,
      ...hardwareOf(table),
      minUs: table.min,
      centerUs: table.center,
      maxUs: table.max,
      safe: table.safe,
      reverse: table.reverse,
      trimUs: table.trim,
      rateUsPerS: table.rate,
      throttle,
      lowUs: lowWidthUs(table, aircraft, restIsUnstated(name, table, written)),
      // A trimmed throttle would run the moment that it is armed.
      trimmable: !throttle && table.mode !== 'switch',
      mix,
    };
  });
  controls.forEach((control, i) => {
    control.motor = feedsMotor(channels, i);
    Object.assign(control, pageKeys(control, i));
    if (control.motor && !written(control.name, 'deadband')) control.stayBand = WORN_STICK;
  });
  const { timeout_ms, disarm_ms, plain_timeout_ms } = settings.link;
  const link = {
    timeoutMs: timeout_ms,
    disarmMs: disarm_ms,
    plainTimeoutMs: plain_timeout_ms,
    pictureMs: settings.video.max_age_ms,
  };
  const maxPower = settings.settings.max_power_percent / 100;
  const flightController = serial || preset === 'quad';
  return {
    preset,
    ...(kit && { kit }),
    aircraft,
    flightController,
    armingBars: [],
    ...(maxPower < 1 && { maxPower }),
    controls,
    channels,
    link,
  };
}
