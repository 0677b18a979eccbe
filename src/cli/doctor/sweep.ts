/** Moves one channel through its travel, or each wheel in turn, to show that the wiring works. */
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
import { ask } from './ask.ts';
import { restUs, type Stretch, servoStretch, wheelStretches } from './sweep-plan.ts';

const CONFIRMATION = 'propellers off';
const WHEEL_CONFIRMATION = 'wheels up';
const STEP_MS = 20;

const WHEEL_CURES = `A wheel that went the wrong way needs reverse = true under its [channels.NAME], or its two wires swapped.
If the wrong wheel turned, swap the motors' terminals. If one only hummed, raise its motor.min_duty.
If nothing moved, check the motors' supply, its switch and the common ground.`;

async function confirm(warning: string, wheels: boolean): Promise<void> {
  const request = wheels
    ? `Lift the wheels off the ground. Then type "${WHEEL_CONFIRMATION}": `
    : `Take off the propellers and lift the wheels. Then type "${CONFIRMATION}": `;
  const answer = (await ask(`${warning}\n${request}`)).toLowerCase();
  if (answer !== CONFIRMATION && !(wheels && answer === WHEEL_CONFIRMATION))
    throw new Failure('That was no confirmation, so nothing moved.');
}

/** With no name, every H-bridge. */
function chosen({ channels }: Vehicle, name: string | undefined): Channel[] {
  const found = channels.filter((each) => (name === undefined ? each.motor : each.name === name));
  if (found.length > 0) return found;
  const names = channels.map((each) => each.name);
  const why =
    name === undefined
      ? 'There is no H-bridge, so name the channel to sweep.'
      : `There is no channel "${printable(name)}".${didYouMean(name, names)}`;
  throw new UsageError(`${why} Allowed: ${names.join(', ')}.`);
}

/** Gives whether it ran to the end. */
async function play(config: Config, stretches: Stretch[], names: string): Promise<boolean> {
  const { vehicle, output } = config;
  // A flight controller takes all channels or none.
  const together = isFlightDriver(output);
  let stopped = false;
  await withOutputs(config, `${names} could not be swept`, async (driver, failed) => {
    onStopSignal(() => {
      stopped = true;
    });
    // A pipe that closes must not end this process while a wheel turns.
    process.stdout.on('error', () => {});
    const swept = stretches.map(({ channel }) => channel);
    try {
      for (const { channel, news, widthsUs } of stretches) {
        if (news && !stopped && !failed()) process.stdout.write(`${news}\n`);
        for (const widthUs of widthsUs) {
          if (stopped || failed()) return;
          driver.write(
            vehicle.channels.map((each) =>
              each === channel ? widthUs : together ? restUs(vehicle, each) : 0,
            ),
          );
          await sleep(STEP_MS);
        }
      }
    } finally {
      driver.write(vehicle.channels.map((each) => (swept.includes(each) ? safeWidthUs(each, 0) : 0)));
    }
  });
  return !stopped;
}

export async function sweep(config: Config, name: string | undefined): Promise<void> {
  const { vehicle } = config;
  const channels = chosen(vehicle, name);
  // A sweep starts from center, as arming does.
  if (vehicle.armingBars.length > 0) throw new UsageError(vehicle.armingBars.join('\n'));
  const names = channels.map((each) => each.name).join(', ');
  const wheels = channels.every(({ motor }) => motor);
  const stretches = channels.flatMap((each) =>
    wheels ? wheelStretches(vehicle, each) : servoStretch(vehicle, each),
  );
  const widthsUs = stretches.flatMap((stretch) => stretch.widthsUs);
  await confirm(
    wheels
      ? `One at a time, these will turn gently forward and then backward: ${names}.`
      : `${names} will move between ${Math.min(...widthsUs)} and ${Math.max(...widthsUs)} µs.`,
    wheels,
  );
  if (!(await play(config, stretches, names)))
    throw new Failure(`Stopped. ${names} ${channels.length > 1 ? 'are' : 'is'} safe again.`);
  const cures = wheels
    ? `\n${WHEEL_CURES}`
    : ' If nothing moved, check its pin, its supply and the common ground.';
  process.stdout.write(`Swept ${names}.${cures}\n`);
}
