/** Opens what the guard needs, in order, and starts it. */
import { closeSync } from 'node:fs';
import type { Config } from '../config/load.ts';
import type { AgentOptions } from '../pipe/messages.ts';
import { defaultRecording } from '../storage/folder.ts';
import type { Console } from './console/console.ts';
import { Guard } from './guard.ts';
import { Hardware, type Platform, usesPigpio } from './hardware.ts';
import type { DriverChoice } from './outputs/driver.ts';
import type { RecordingFile } from './recording/file.ts';
import type { SettingsStore } from './settings/store.ts';
import type { Spawned } from './spawn-agent.ts';

export async function runGuard(
  settings: SettingsStore,
  options: AgentOptions,
  choice: DriverChoice,
  platform: Platform,
  console: Console,
  headStart: Spawned | undefined,
): Promise<void> {
  const { config } = settings;
  const recording = await openRecording(config, options, console);
  const hardware = new Hardware(platform, console.log);
  await hardware.lock(choice);
  settings.start(console.log);
  // pigpio takes over SIGCHLD, and Node takes it back only if it starts its first child afterwards.
  const early = usesPigpio(choice) ? await discard(headStart) : headStart;
  const driver = await hardware.open(config, choice, settings.pageChoseVehicle);
  const guard = new Guard(settings, options, hardware, driver, console, recording);
  hardware.listener = guard;
  guard.onDeviceFault(hardware.fault);
  guard.start(early);
  void hardware.watchBattery(config, driver);
}

async function discard(agent: Spawned | undefined): Promise<undefined> {
  if (!agent) return undefined;
  agent.child.kill('SIGKILL');
  await agent.exited;
  closeSync(agent.pipeFd);
  return undefined;
}

async function openRecording(
  { record, vehicle }: Config,
  { recordTo, stateDir }: AgentOptions,
  { log }: Console,
): Promise<RecordingFile | undefined> {
  if (recordTo === null) return undefined;
  const { makeWay } = await import('./recording/make-way.ts');
  if (!makeWay(recordTo, recordTo === defaultRecording(stateDir), log)) return undefined;
  const { RecordingFile } = await import('./recording/file.ts');
  const recording = new RecordingFile(recordTo, record.max_mb * 1e6, vehicle, log);
  log.info({ file: recordTo }, 'Recording each drive');
  return recording;
}
