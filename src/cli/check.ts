import type { Command } from 'commander';
import { chipHz, driverShares } from '../config/driver-shares.ts';
import { STICKS } from '../config/flight-channels.ts';
import { vehicleText } from '../config/kits.ts';
import { type Choice, type Config, loadConfig } from '../config/load.ts';
import { pinText } from '../config/pins.ts';
import { addressOf } from '../config/sections/battery.ts';
import { MOTOR_PINS } from '../config/sections/motor.ts';
import { isFlightDriver } from '../config/sections/output.ts';
import { levelsOf } from '../control/battery-rules.ts';
import type { Channel, Control, Vehicle } from '../protocol/vehicle.ts';
import { stateFolder } from '../storage/folder.ts';
import { withStoredSettings } from '../storage/settings.ts';
import { printable, table } from '../system/text.ts';
import { configOption, kitOption, presetOption, stateDirOption } from './options.ts';
import { originsText } from './origins.ts';

interface Flags extends Choice {
  config?: string;
  stateDir?: string;
}

function movedBy({ keys, axis }: Control): string {
  const labelled = { '-': keys.decrease, '+': keys.increase, 'toggle ': keys.toggle };
  const used = Object.entries(labelled).filter(([, codes]) => codes.length > 0);
  return [...used.map(([label, codes]) => `${label}${codes.join('/')}`), ...(axis ? [axis] : [])].join('  ');
}

function mode(control: Control): string {
  if (control.mode === 'step') return `step ${control.stepUs}`;
  return control.mode === 'switch' ? `switch ${control.positionsUs.join('/')}` : control.mode;
}

/** Where a flight controller finds the channel. */
function flightSlot({ channels }: Vehicle, { name }: Channel): string {
  const aux = channels
    .filter((channel) => !STICKS.includes(channel.name))
    .findIndex((each) => each.name === name);
  return aux < 0 ? '' : `AUX${aux + 1}`;
}

function channelRow(vehicle: Vehicle, channel: Channel, serial: boolean): string[] {
  const { controls } = vehicle;
  const { name, esc, minUs, centerUs, maxUs, safe } = channel;
  const own = controls.find((control) => control.name === name);
  const mix = channel.mix.map(({ control, weight }) => `${weight} × ${controls[control]?.name}`).join(' + ');
  const notes = [
    serial && flightSlot(vehicle, channel),
    channel.throttle && 'throttle',
    channel.reverse && 'reversed',
    esc?.startUs && `starts at ${esc.startUs} µs`,
    esc?.brakeMs && `brakes ${esc.brakeMs} ms before reverse`,
    channel.trimUs !== 0 && `trim ${channel.trimUs}`,
    channel.rateUsPerS !== 0 && `${channel.rateUsPerS} µs/s`,
  ];
  const how = own ? [mode(own), movedBy(own)] : ['mix', mix];
  return [name, pinText(channel), minUs, centerUs, maxUs, safe, ...how, notes.filter(Boolean).join(', ')].map(
    String,
  );
}

function motorRows(share: Config): string[][] {
  const { driver } = share.output;
  return share.vehicle.channels.flatMap(({ name, motor }) => {
    if (!motor) return [];
    const pins = MOTOR_PINS.map((key) => motor[key] ?? '-');
    const duty = `${Math.round(motor.minDuty * 100)}–${Math.round(motor.maxDuty * 100)} %`;
    const hz = driver === 'pca9685' ? chipHz(share) : motor.hz;
    return [[name, driver, ...pins, duty, hz, motor.stop, `${motor.restMs} ms`].map(String)];
  });
}

function batteryLine({ battery }: Config): string | undefined {
  if (!battery?.enabled) return undefined;
  const { chip, cells, chemistry, action } = battery;
  const { warnV, limitV } = levelsOf(battery);
  const levels = `warn at ${warnV} V a cell, limit at ${limitV} (${action})`;
  return `battery: ${cells} × ${chemistry} on the ${chip} at 0x${addressOf(battery).toString(16)}, ${levels}\n`;
}

function check(file: string | undefined, flags: Flags): void {
  const stateDir = stateFolder(flags.stateDir);
  const resolved = withStoredSettings(loadConfig(file, flags), stateDir);
  const { config } = resolved;
  const { vehicle, source, warnings, output } = config;
  const shares = driverShares(config);
  const inputs = vehicle.controls.filter(
    ({ name }) => !vehicle.channels.some((channel) => channel.name === name),
  );
  const channelTable = table([
    ['channel', 'pin', 'min', 'center', 'max', 'safe', 'mode', 'moved by', ''],
    ...vehicle.channels.map((channel) => channelRow(vehicle, channel, isFlightDriver(output))),
  ]);
  const inputTable = table([
    ['input', 'mode', 'moved by'],
    ...inputs.map((input) => [input.name, mode(input), movedBy(input)]),
  ]);
  for (const warning of [...warnings, ...resolved.unused]) process.stderr.write(`warning: ${warning}\n`);
  const verdict =
    vehicle.armingBars.length > 0
      ? 'Opens, but will not arm'
      : config.misread
        ? 'Opens, but see the warnings'
        : 'OK';
  const motors = shares.flatMap(motorRows);
  const motorTable = table([['motor', 'driver', ...MOTOR_PINS, 'duty', 'Hz', 'stop', 'rest'], ...motors]);
  const drivers = shares.map((share) => share.output.driver).join(' and ');
  const about = `${vehicleText(vehicle)}, driver ${drivers}`;
  const tables = [
    channelTable,
    inputs.length > 0 && inputTable,
    motors.length > 0 && motorTable,
    batteryLine(config),
    originsText(resolved, stateDir, flags.stateDir !== undefined),
  ];
  process.stdout.write(`${verdict}: ${printable(source)} (${about})\n\n${tables.filter(Boolean).join('\n')}`);
}

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('validate a config and print its channels')
    .argument('[file]', 'the same as --config')
    .addOption(configOption())
    .addOption(presetOption())
    .addOption(kitOption())
    .addOption(stateDirOption())
    .action((file: string | undefined, flags: Flags) => check(file ?? flags.config, flags));
}
