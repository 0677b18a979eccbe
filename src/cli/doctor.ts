import { type Command, InvalidArgumentError, Option } from 'commander';
import { loadConfig } from '../config/load.ts';
import { stateFolder } from '../storage/folder.ts';
import { withStoredSettings } from '../storage/settings.ts';
import { UsageError } from '../system/errors.ts';
import { configOption, hostOption, portOption, socketOption, stateDirOption } from './options.ts';

interface Flags {
  config?: string;
  stateDir?: string;
  host?: string;
  port?: number;
  uv4lSocket?: string;
  sweep?: string | true;
  calibrate?: number;
  wire?: number;
}

function pin(value: string): number {
  if (!/^\d{1,2}$/.test(value)) throw new InvalidArgumentError('Give its number.');
  return Number(value);
}

async function start(flags: Flags): Promise<void> {
  const { config } = withStoredSettings(loadConfig(flags.config), stateFolder(flags.stateDir));
  if (flags.sweep !== undefined)
    return (await import('./doctor/sweep.ts')).sweep(config, flags.sweep === true ? undefined : flags.sweep);
  if (flags.calibrate !== undefined)
    return (await import('./doctor/calibrate.ts')).calibrate(config, flags.calibrate, flags.wire);
  if (flags.wire !== undefined) throw new UsageError('--wire goes with --calibrate.');
  config.server.host = flags.host ?? config.server.host;
  config.server.port = flags.port ?? config.server.port;
  config.uv4l.socket = flags.uv4lSocket ?? config.uv4l.socket;
  return (await import('./doctor/examine.ts')).doctor(config);
}

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('check the board, the driver, the sensors, the camera and the ports')
    .addOption(configOption())
    .addOption(stateDirOption())
    .addOption(hostOption())
    .addOption(portOption())
    .addOption(socketOption())
    .option('--sweep [channel]', 'move this one channel instead, or each wheel in turn, after a confirmation')
    .addOption(
      new Option('--calibrate <output>', "measure a PCA9685's clock instead, on this free output")
        .argParser(pin)
        .conflicts('sweep'),
    )
    .option(
      '--wire <pin>',
      'with --calibrate: the GPIO that is wired to that output (default: use a meter)',
      pin,
    )
    .action(start);
}
