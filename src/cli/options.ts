/** Flags that several commands share. */
import { InvalidArgumentError, Option } from 'commander';
import { KIT_NAMES } from '../config/kits.ts';
import { PRESET_NAMES } from '../config/presets.ts';

function nonEmpty(value: string): string {
  if (value === '') throw new InvalidArgumentError('It is empty.');
  return value;
}

function port(value: string): number {
  if (!/^\d+$/.test(value) || Number(value) > 65_535) throw new InvalidArgumentError('Allowed: 0 to 65535.');
  return Number(value);
}

export function configOption(): Option {
  return new Option(
    '--config <file>',
    'TOML config (default: flybridge.toml on the boot partition or in /etc/flybridge)',
  );
}

export function stateDirOption(): Option {
  return new Option('--state-dir <dir>', 'where tokens, settings, trims and recordings are kept').argParser(
    nonEmpty,
  );
}

export function hostOption(): Option {
  return new Option('--host <address>', 'address to listen on').argParser(nonEmpty);
}

export function portOption(): Option {
  return new Option('--port <port>', 'port of the page; 0 picks one (default: 8080)').argParser(port);
}

export function socketOption(): Option {
  return new Option(
    '--uv4l-socket <path>',
    'socket that UV4L connects to (default: /tmp/uv4l.socket)',
  ).argParser(nonEmpty);
}

export function presetOption(): Option {
  return new Option('--preset <name>', "the vehicle, in place of the config's")
    .choices(PRESET_NAMES)
    .conflicts('kit');
}

export function kitOption(): Option {
  return new Option('--kit <name>', "the robot kit, in place of the config's vehicle").choices(KIT_NAMES);
}
