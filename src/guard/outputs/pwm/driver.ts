/** The kernel's PWM, through sysfs. The pulses come from hardware and outlive this process. */
import { closeSync, constants, existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pulsedChannels } from '../../../config/pins.ts';
import { nowMs } from '../../../system/clock.ts';
import { codeOf, Failure, messageOf } from '../../../system/errors.ts';
import { directWriter } from '../direct.ts';
import { type Driver, type DriverContext, SERVO_HZ } from '../driver.ts';
import type { DirectionLines } from '../gpio/direction-lines.ts';
import { chipOf, type PwmLine, planLines } from './lines.ts';

/** After an export, udev takes a while to hand the new files to the gpio group. */
const UDEV_PATIENCE_MS = 2000;

export const PWM_PERMISSION_CURE =
  'Start flybridge with sudo, or run "sudo usermod -aG gpio $USER" and log in again.';

/** Not 'w', which would try to create a file that is late, nor 'r+': even root may not read `export`. */
function openAttribute(folder: string, name: string): number {
  return openSync(join(folder, name), constants.O_WRONLY);
}

function setAttribute(folder: string, name: string, value: string | number): void {
  const fd = openAttribute(folder, name);
  try {
    writeSync(fd, `${value}\n`);
  } finally {
    closeSync(fd);
  }
}

class Output {
  private files: { duty: number; enable: number } | undefined;
  private enabled = false;
  private highNs = 0;

  constructor(
    readonly line: PwmLine,
    readonly periodNs: number,
  ) {}

  /** Takes the channel in whatever state it was left, and leaves it silent. */
  attach(): { duty: number; enable: number } {
    const chip = chipOf(this.line).folder;
    const folder = join(chip, `pwm${this.line.channel}`);
    if (!existsSync(folder)) setAttribute(chip, 'export', this.line.channel);
    const get = (name: string): string => readFileSync(join(folder, name), 'utf8').split('\n')[0] as string;
    const put = (name: string, value: string | number): void => setAttribute(folder, name, value);

    // Rockchip starts out inversed. Polarity may change only while disabled.
    const inversed = existsSync(join(folder, 'polarity')) && get('polarity') !== 'normal';
    if (inversed && get('enable') === '1') put('enable', 0);
    // The kernel refuses every other write while the period is 0, and a period below the duty.
    if (get('period') !== '0') put('duty_cycle', 0);
    put('period', this.periodNs);
    if (inversed) put('polarity', 'normal');
    this.enabled = get('enable') === '1';

    const duty = openAttribute(folder, 'duty_cycle');
    try {
      this.files = { duty, enable: openAttribute(folder, 'enable') };
    } catch (error) {
      closeSync(duty);
      throw error;
    }
    return this.files;
  }

  /** "Off" is a duty of 0, which lets the running pulse end. Disabling could cut it short. */
  set(highNs: number): void {
    try {
      const { duty, enable } = this.files ?? this.attach();
      writeSync(duty, `${highNs}\n`, 0);
      this.highNs = highNs;
      if (highNs === 0 || this.enabled) return;
      writeSync(enable, '1\n', 0);
      this.enabled = true;
    } catch (error) {
      // If the channel was unexported these files are dead for good, so the next write starts afresh.
      this.detach();
      throw error;
    }
  }

  /** A safe width goes on. The channel stays exported, because some chips stop when it is not. */
  close(): void {
    if (this.files && this.enabled && this.highNs === 0) writeSync(this.files.enable, '0\n', 0);
    this.detach();
  }

  private detach(): void {
    for (const fd of Object.values(this.files ?? {})) closeSync(fd);
    this.files = undefined;
  }
}

async function attachPatiently(output: Output): Promise<void> {
  const giveUpAtMs = nowMs() + UDEV_PATIENCE_MS;
  for (;;) {
    try {
      output.attach();
      return;
    } catch (error) {
      const early = codeOf(error) === 'EACCES' || codeOf(error) === 'ENOENT';
      if (!early || nowMs() > giveUpAtMs) throw new Failure(`${output.line.name}: ${explain(error)}`);
      await sleep(20);
    }
  }
}

function explain(error: unknown): string {
  if (error instanceof Failure) return error.message;
  const cures: Record<string, string> = {
    EACCES: PWM_PERMISSION_CURE,
    EBUSY:
      'A kernel driver, such as a fan or a backlight, has this channel. Remove its overlay, or use another pin.',
    EINVAL: 'The chip may not manage this output.frame_hz, or normal polarity.',
  };
  return `its PWM channel cannot be set up: ${messageOf(error)}. ${cures[codeOf(error) ?? ''] ?? 'See "dmesg".'}`;
}

export async function openPwm(context: DriverContext): Promise<Driver> {
  const { config } = context;
  const { channels } = config.vehicle;
  const rates = pulsedChannels(channels).map(({ motor }) => motor?.hz ?? config.output.frame_hz ?? SERVO_HZ);
  const outputs = new Map(
    planLines(config).map((line, i) => [line.pin, new Output(line, Math.round(1e9 / (rates[i] as number)))]),
  );
  /** A new duty counts from the end of the running period. */
  const settled = (): Promise<void> => sleep(2000 / Math.min(...rates));
  const lines: DirectionLines | undefined = channels.some(({ motor }) => motor?.enable !== undefined)
    ? new (await import('../gpio/direction-lines.ts')).DirectionLines(config)
    : undefined;

  // A failure waits until the rest have been silenced, since a killed guard may have left them running.
  const failures: unknown[] = lines?.claim('pairs') ?? [];
  // One after another: where channels share a period, it must be set before the second is exported.
  for (const output of outputs.values())
    await attachPatiently(output).catch((error: unknown) => failures.push(error));
  // Low is forward on a lone direction pin, so it must not fall while the motor may still have power.
  if (failures.length === 0 && lines?.hasSingles) {
    await settled();
    failures.push(...lines.claim('singles'));
  }
  if (failures.length > 0) {
    lines?.release();
    throw failures[0];
  }

  const writer = directWriter(context, {
    setWidth: (pin, widthUs) => outputs.get(pin)?.set(widthUs * 1000),
    setLevels(levels): void {
      lines?.set(levels.filter(({ pulsed }) => !pulsed));
      for (const { pin, duty, pulsed } of levels) {
        const output = pulsed ? outputs.get(pin) : undefined;
        output?.set(Math.round(duty * output.periodNs));
      }
    },
  });
  return {
    write: writer.write,
    async close(): Promise<void> {
      try {
        writer.stopMotors();
      } finally {
        await settled();
      }
      writer.close();
      for (const output of outputs.values()) output.close();
      lines?.release();
    },
  };
}
