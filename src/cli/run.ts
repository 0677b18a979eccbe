/** `run` and `bench`: the same two processes, with a real driver or with the one that prints. */
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { EVERY_ADDRESS } from '../config/address.ts';
import { ConfigError } from '../config/error.ts';
import { type Choice, type Config, loadConfig, loadServerOnly } from '../config/load.ts';
import { openConsole } from '../guard/console/console.ts';
import type { Platform } from '../guard/hardware.ts';
import { benchDriver } from '../guard/outputs/bench.ts';
import { chooseOutputs } from '../guard/outputs/choose.ts';
import type { DriverChoice } from '../guard/outputs/driver.ts';
import { SettingsStore } from '../guard/settings/store.ts';
import type { Spawned } from '../guard/spawn-agent.ts';
import { runGuard } from '../guard/start.ts';
import type { AgentOptions } from '../pipe/messages.ts';
import { defaultRecording, stateFolder } from '../storage/folder.ts';
import type { Log } from '../system/log.ts';
import { isService, keepRunningCopy, onServiceStart } from './install/service-start.ts';
import {
  configOption,
  hostOption,
  kitOption,
  portOption,
  presetOption,
  socketOption,
  stateDirOption,
} from './options.ts';

interface Flags extends Choice {
  config?: string;
  host?: string;
  port?: number;
  uv4lSocket?: string;
  stateDir?: string;
  json?: boolean;
  record?: string | true;
}

function agentOptions(config: Config, flags: Flags, bench: boolean): AgentOptions {
  const stateDir = stateFolder(flags.stateDir);
  const record = flags.record ?? config.record.enabled;
  return {
    bench,
    host: flags.host ?? (bench ? '127.0.0.1' : (config.server.host ?? EVERY_ADDRESS)),
    port: flags.port ?? config.server.port,
    stateDir,
    recordTo: record === false ? null : record === true ? defaultRecording(stateDir) : resolve(record),
  };
}

/** The service has no terminal to complain on, so it shows what is wrong on the page until that is mended. */
async function start(flags: Flags, bench: boolean, headStart: Spawned | undefined): Promise<void> {
  const service = !bench && isService() ? await import('./install/named-things.ts') : undefined;
  const hostOf = (config: Config): string => agentOptions(config, flags, bench).host;
  const load = (): Config => {
    const loaded = loadConfig(flags.config, flags);
    service?.checkNamedThings(loaded, hostOf(loaded));
    return loaded;
  };
  let config: Config;
  try {
    config = load();
  } catch (error) {
    if (!service || !(error instanceof ConfigError)) throw error;
    const { rescue } = await import('../guard/rescue.ts');
    const readable = loadServerOnly(flags.config);
    const salvaged = service.withoutFaultyThings(readable, hostOf(readable));
    const console = openConsole([], { json: flags.json ?? false, bench });
    const options = { ...agentOptions(salvaged, flags, bench), recordTo: null };
    const mended = await rescue({ error, salvaged, options, console, load, headStart });
    // The page is waiting where it was, even after --port 0.
    return drive(mended, flags.port === 0 ? { ...flags, port: options.port } : flags, bench, undefined);
  }
  return drive(config, flags, bench, headStart);
}

/** What the page chose must not stop a start, or there would be no page to take it back. */
function firstChoice(
  platform: Platform,
  { config, pageChoseVehicle }: SettingsStore,
  log: Log,
): DriverChoice {
  try {
    return platform.choose(config, log);
  } catch (error) {
    if (!pageChoseVehicle) throw error;
    return { name: 'none', resources: [], open: () => Promise.reject(error) };
  }
}

async function drive(
  owners: Config,
  flags: Flags,
  bench: boolean,
  headStart: Spawned | undefined,
): Promise<void> {
  owners.uv4l.socket = flags.uv4lSocket ?? owners.uv4l.socket;
  const options = agentOptions(owners, flags, bench);
  const settings = new SettingsStore(owners, options.stateDir);
  const { config } = settings;
  const console = openConsole(config.vehicle.channels, { json: flags.json ?? false, bench });
  for (const warning of config.warnings) console.log.warn(warning);
  const platform: Platform = bench
    ? { choose: () => benchDriver((widthsUs) => console.report.output(widthsUs)), onConfig: async () => {} }
    : { choose: chooseOutputs, onConfig: keepRunningCopy };
  const choice = firstChoice(platform, settings, console.log);
  console.log.info({ config: config.source, preset: config.vehicle.preset, driver: choice.name }, 'Starting');
  if (!bench) await onServiceStart(config, console.log);
  await runGuard(settings, options, choice, platform, console, headStart);
}

export function addRun(program: Command, headStart: Spawned | undefined): void {
  const commands = [
    ['run', 'drive the outputs', false],
    ['bench', 'print the pulses and touch no pin', true],
  ] as const;
  for (const [name, description, bench] of commands) {
    const command = program
      .command(name)
      .description(description)
      .addOption(configOption())
      .addOption(hostOption())
      .addOption(portOption())
      .addOption(socketOption())
      .addOption(stateDirOption())
      .option('--record [file]', 'record every drive (default: drives.jsonl.gz in the state folder)')
      .option('--json', 'print events as JSON Lines')
      .action((flags: Flags) => start(flags, bench, headStart));
    if (bench) command.addOption(presetOption()).addOption(kitOption());
  }
}
