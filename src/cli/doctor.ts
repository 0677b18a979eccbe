import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';
import { configOption, hostOption, portOption, socketOption } from './options.ts';

interface Flags {
  config?: string;
  host?: string;
  port?: number;
  uv4lSocket?: string;
  sweep?: string | true;
}

async function start(flags: Flags): Promise<void> {
  const config = loadConfig(flags.config);
  if (flags.sweep !== undefined)
    return (await import('./doctor/sweep.ts')).sweep(config, flags.sweep === true ? undefined : flags.sweep);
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
    .addOption(hostOption())
    .addOption(portOption())
    .addOption(socketOption())
    .option('--sweep [channel]', 'move this one channel instead, or each wheel in turn, after a confirmation')
    .action(start);
}
