/** Finds the true speed of a PCA9685's clock from the rate of its pulses, timed on a GPIO or by the owner's meter. */
import { closeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { driverShares } from '../../config/driver-shares.ts';
import type { Config } from '../../config/load.ts';
import { parseConfig } from '../../config/parse.ts';
import { pinNumbers } from '../../config/pins.ts';
import { onStopSignal } from '../../guard/exit.ts';
import { chipOf, lineOf, requestLines } from '../../guard/outputs/gpio/chips.ts';
import { prescaleOf } from '../../guard/outputs/pca9685/driver.ts';
import { withOutputs } from '../../guard/outputs/with-outputs.ts';
import { addon } from '../../system/addon.ts';
import { nowMs } from '../../system/clock.ts';
import { Failure, UsageError } from '../../system/errors.ts';
import { printable } from '../../system/text.ts';
import { ask } from './ask.ts';

const PULSE_US = 1500;
const BURSTS = 15;
/** Short enough for the driver to go on watching its chip in between. */
const BURST_MS = 150;
const PERIODS_NEEDED = 10;
/** As output.oscillator_hz allows. */
const [SLOWEST_HZ, FASTEST_HZ] = [20e6, 30e6];

/** The same chip with one servo at 50 Hz, on an output that nothing else uses. */
function trialConfig(config: Config, spare: number): Config {
  const chip = driverShares(config).find(({ output }) => output.driver === 'pca9685');
  if (!chip) throw new UsageError('Only a PCA9685 needs this, and the config has no channel on one.');
  const used = pinNumbers(chip.vehicle.channels);
  const free = Array.from({ length: 16 }, (_, pin) => pin).filter((pin) => !used.includes(pin));
  if (!free.includes(spare))
    throw new UsageError(
      `--calibrate takes an output that no channel uses. Allowed: ${free.join(', ') || 'none: unplug and disable one'}.`,
    );
  const { vehicle } = parseConfig(
    `preset = "pan-tilt"\nchannels = { pan.pin = ${spare}, tilt.enabled = false }`,
    'the trial',
  );
  return { ...chip, vehicle, output: { ...chip.output, frame_hz: 50 } };
}

function openWire(config: Config, pin: number): number {
  const onHeader = driverShares(config).filter(({ output }) => output.driver !== 'pca9685');
  if (onHeader.some(({ vehicle }) => pinNumbers(vehicle.channels).includes(pin)))
    throw new UsageError(`--wire takes a pin that no channel uses, and ${pin} is in use.`);
  const line = lineOf('--wire', pin, config.output);
  return requestLines(chipOf(line), [line.line], 'input');
}

/** The times between rising edges. One that this process slept through comes out far too long. */
function* periodsMs(fd: number): Generator<number> {
  let [high, roseAtMs] = [true, Number.NaN];
  for (const endMs = nowMs() + BURST_MS; nowMs() < endMs; ) {
    const [level, atMs] = [addon().gpioGet(fd) === 1, nowMs()];
    if (level && !high) {
      yield atMs - roseAtMs;
      roseAtMs = atMs;
    }
    high = level;
  }
}

async function timedHz(fd: number, plausible: (hz: number) => boolean): Promise<number> {
  const rates: number[] = [];
  for (let burst = 0; burst < BURSTS; burst++) {
    await sleep(20);
    rates.push(...[...periodsMs(fd)].map((ms) => 1000 / ms).filter(plausible));
  }
  if (rates.length < PERIODS_NEEDED)
    throw new Failure('no pulses came in. Check the wire from that output to that pin');
  return rates.sort((a, b) => a - b)[rates.length >> 1] as number;
}

async function typedHz(spare: number, plausible: (hz: number) => boolean): Promise<number> {
  const answer = await ask(
    `Output ${spare} is pulsing. Measure its frequency against ground, and type it in Hz: `,
  );
  const hz = Number(answer.replace(/\s*hz$/i, '').replace(',', '.'));
  if (plausible(hz)) return hz;
  throw new Failure(`"${printable(answer.slice(0, 20))}" is not a rate near 50 Hz. Type one such as 52.3`);
}

export async function calibrate(config: Config, spare: number, wire: number | undefined): Promise<void> {
  const trial = trialConfig(config, spare);
  const clockOf = (hz: number): number => Math.round((hz * 4096 * (prescaleOf(trial) + 1)) / 10_000) * 10_000;
  const plausible = (hz: number): boolean => clockOf(hz) >= SLOWEST_HZ && clockOf(hz) <= FASTEST_HZ;
  const fd = wire === undefined ? undefined : openWire(config, wire);
  let measured: number | Failure = new Failure('Stopped');
  await withOutputs(trial, 'The PCA9685 could not be calibrated', async (driver) => {
    const stopped = new Promise<typeof measured>((resolve) => onStopSignal(() => resolve(measured)));
    driver.write([PULSE_US]);
    const measuring = fd === undefined ? typedHz(spare, plausible) : timedHz(fd, plausible);
    measured = await Promise.race([measuring.catch((error: Failure) => error), stopped]);
    driver.write([0]);
  });
  if (fd !== undefined) closeSync(fd);
  // A prompt that was stopped would go on waiting for its line.
  process.stdin.destroy();
  if (typeof measured !== 'number') throw new Failure(`Nothing was measured: ${measured.message}.`);
  const clockHz = clockOf(measured);
  const nowUs = Math.round((PULSE_US * config.output.oscillator_hz) / clockHz);
  process.stdout.write(
    `\nIts clock runs at ${(clockHz / 1e6).toFixed(2)} MHz, so ${PULSE_US} µs now comes out as ${nowUs}. Put this under [output]:\n\noscillator_hz = ${clockHz}\n`,
  );
}
