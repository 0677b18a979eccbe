/** The kernel's PWM, through sysfs. The pulses come from hardware and outlive this process. */
import { closeSync, constants, existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { nowMs } from '../../../system/clock.ts';
import { codeOf, Failure, messageOf } from '../../../system/errors.ts';
import { writeChanges } from '../changes.ts';
import { type Driver, type DriverContext, SERVO_HZ } from '../driver.ts';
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
  private widthUs = 0;

  constructor(
    readonly line: PwmLine,
    private readonly periodNs: number,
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
  set(widthUs: number): void {
    try {
      const { duty, enable } = this.files ?? this.attach();
      writeSync(duty, `${widthUs * 1000}\n`, 0);
      this.widthUs = widthUs;
      if (widthUs === 0 || this.enabled) return;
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
    if (this.files && this.enabled && this.widthUs === 0) writeSync(this.files.enable, '0\n', 0);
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

export async function openPwm({ config }: DriverContext): Promise<Driver> {
  const periodNs = Math.round(1e9 / (config.output.frame_hz ?? SERVO_HZ));
  const outputs = planLines(config).map((line) => new Output(line, periodNs));
  // One after another: where channels share a period, it must be set before the second is exported.
  // A failure waits until the rest have been silenced, since a killed guard may have left them running.
  const failures: unknown[] = [];
  for (const output of outputs) await attachPatiently(output).catch((error: unknown) => failures.push(error));
  if (failures.length > 0) throw failures[0];
  return {
    write: writeChanges(config.vehicle.channels, (i, widthUs) => outputs[i]?.set(widthUs)),
    async close(): Promise<void> {
      await sleep((2 * periodNs) / 1e6);
      for (const output of outputs) output.close();
    },
  };
}
