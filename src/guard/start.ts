/** Opens what the guard needs, in order, and starts it. */
import { closeSync } from 'node:fs';
import type { Config } from '../config/load.ts';
import type { AgentOptions } from '../pipe/messages.ts';
import { defaultRecording } from '../storage/folder.ts';
import type { Console } from './console/console.ts';
import { Guard } from './guard.ts';
import type { DriverChoice } from './outputs/driver.ts';
import { lockOutputs } from './outputs/lock.ts';
import type { RecordingFile } from './recording/file.ts';
import type { Spawned } from './spawn-agent.ts';

export async function runGuard(
  config: Config,
  options: AgentOptions,
  choice: DriverChoice,
  console: Console,
  headStart: Spawned | undefined,
): Promise<void> {
  const recording = await openRecording(config, options, console);
  for (const resource of choice.resources) await lockOutputs(resource);
  // pigpio takes over SIGCHLD, and Node takes it back only if it starts its first child afterwards.
  const early = choice.name.split('+').includes('pigpio') ? await discard(headStart) : headStart;
  let guard: Guard | undefined;
  let earlyFault: string | null = null;
  const driver = await choice.open({
    config,
    log: console.log,
    onFault: (fault) => {
      earlyFault = fault;
      // A driver may call this from inside a write.
      queueMicrotask(() => guard?.onDeviceFault(fault));
    },
    onTelemetry: (data) => guard?.onFlight(data),
  });
  guard = new Guard(config, options, driver, console, recording);
  guard.onDeviceFault(earlyFault);
  guard.start(early);
  if (config.battery?.enabled) {
    const { watchBattery } = await import('./battery/meter.ts');
    const writing = (): boolean => driver.writingI2c?.() ?? false;
    void watchBattery(config.battery, config.output, { writing }, (reading) => guard.onBattery(reading));
  }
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
