/** Moves one channel through its travel, to show that the wiring works. */
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../config/load.ts';
import { didYouMean } from '../../config/problem.ts';
import { isFlightDriver } from '../../config/sections/output.ts';
import { safeWidthUs } from '../../control/limits.ts';
import { onStopSignal } from '../../guard/exit.ts';
import { withOutputs } from '../../guard/outputs/with-outputs.ts';
import type { Channel, Vehicle } from '../../protocol/vehicle.ts';
import { Failure, UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';

const CONFIRMATION = 'propellers off';
const STEP_MS = 20;
const STEPS_PER_LEG = 25;
/** Enough to see a motor turn. */
const THROTTLE_SHARE = 0.2;

function restUs({ controls }: Vehicle, { name, lowUs }: Channel): number {
  return controls.find((control) => control.name === name)?.positionsUs[0] ?? lowUs;
}

/** It waits at rest first, because an ESC arms only after it has seen that. */
function* widthsThrough(rest: number, low: number, high: number): Generator<number> {
  let from = rest;
  for (const to of [rest, rest, low, rest, high, rest]) {
    for (let step = 1; step <= STEPS_PER_LEG; step++)
      yield Math.round(from + ((to - from) * step) / STEPS_PER_LEG);
    from = to;
  }
}

async function confirm(warning: string): Promise<void> {
  process.stdout.write(
    `${warning}\nTake off the propellers and lift the wheels. Then type "${CONFIRMATION}": `,
  );
  const lines = createInterface({ input: process.stdin });
  const { value } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (String(value).trim().toLowerCase() !== CONFIRMATION)
    throw new Failure('That was no confirmation, so nothing moved.');
}

export async function sweep(config: Config, name: string): Promise<void> {
  const { vehicle, output } = config;
  const names = vehicle.channels.map((each) => each.name);
  const channel = vehicle.channels[names.indexOf(name)];
  if (!channel)
    throw new UsageError(
      `There is no channel "${printable(name)}".${didYouMean(name, names)} Allowed: ${names.join(', ')}.`,
    );
  // A sweep starts from center, as arming does.
  if (vehicle.armingBars.length > 0) throw new UsageError(vehicle.armingBars.join('\n'));
  const rest = restUs(vehicle, channel);
  const towards = (endUs: number): number =>
    Math.round(rest + (endUs - rest) * (channel.throttle ? THROTTLE_SHARE : 1));
  const [low, high] = [towards(channel.minUs), towards(channel.maxUs)];
  await confirm(`${name} will move between ${low} and ${high} µs.`);

  // A flight controller takes all channels or none.
  const together = isFlightDriver(output);
  let stopped = false;
  await withOutputs(config, `${name} could not be swept`, async (driver, failed) => {
    onStopSignal(() => {
      stopped = true;
    });
    try {
      for (const widthUs of widthsThrough(rest, low, high)) {
        if (stopped || failed()) break;
        driver.write(
          vehicle.channels.map((each) => (each === channel ? widthUs : together ? restUs(vehicle, each) : 0)),
        );
        await sleep(STEP_MS);
      }
    } finally {
      driver.write(vehicle.channels.map((each) => (each === channel ? safeWidthUs(each, 0) : 0)));
    }
  });
  if (stopped) throw new Failure(`Stopped. ${name} is safe again.`);
  process.stdout.write(`Swept ${name}. If nothing moved, check its pin, its supply and the common ground.\n`);
}
